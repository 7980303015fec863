import { useId } from "hono/jsx/dom";

export type Choice = readonly [value: string, text: string];

interface Props {
  name: string;
  label: string;
  value?: string | null;
  /** The label of an extra first option whose value is empty. */
  none?: string;
  choices: Choice[];
}

export function Select({ name, label, value: chosen, none, choices }: Props) {
  const id = useId();
  return (
    <div class="select">
      <label for={id}>{label}</label>
      <select id={id} name={name}>
        {none && <option value="">{none}</option>}
        {choices.map(([value, text]) => (
          <option key={value} value={value} selected={value === chosen}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
