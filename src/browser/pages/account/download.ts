/** Downloads text as a file. */
export function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // Some browsers read the URL only after the user has picked a folder.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
