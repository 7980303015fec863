import { Form, type Values } from "../../pages/form/form.tsx";
import { query } from "../../pages/shell/navigate.ts";
import { viewUrl, visit } from "../shell/route.tsx";
import { w } from "../shell/wording.ts";
import { Input } from "./controls.tsx";

export function UserSearch({ withRole }: { withRole?: boolean }) {
  const find = (value: Values) => visit(viewUrl("users", { search: value("search"), role: value("role") }));
  return (
    <search class="filters">
      <Form submit={w.search} action={find}>
        <Input
          name="search"
          label={w.users.find}
          placeholder={w.users.findBy}
          value={query("search")}
          required={false}
        />
        {withRole && <Input name="role" label={w.role} value={query("role")} required={false} />}
      </Form>
    </search>
  );
}
