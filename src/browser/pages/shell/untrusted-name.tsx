/** A name that an app or a person chose. Its direction and its marks cannot reach the text around it. */
export function UntrustedName({ name }: { name: string }) {
  return <bdi class="given-name">{name}</bdi>;
}
