/** Shows a name chosen by an app or a user. Its text direction and combining marks cannot affect the text around it. */
export function UntrustedName({ name }: { name: string }) {
  return <bdi class="given-name">{name}</bdi>;
}
