import { createClient } from "splitkey/client";

const auth = createClient({ baseUrl: document.documentElement.dataset.splitkeyUrl || undefined });
const input = element("input") as HTMLInputElement;

element("#sign-in").onclick = () => location.assign(auth.loginUrl());
element("#sign-out").onclick = () => auth.logout().catch(report);
element("form").onsubmit = (event) => {
  event.preventDefault();
  add().catch(report);
};
auth.subscribe(() => show().catch(report));
show().catch(report);

async function show(): Promise<void> {
  const response = await auth.fetch("/api/notes");
  // 403 means that the user has not verified their email address yet. The sign-in page explains this to them.
  element("#sign-in").hidden = response.status !== 401 && response.status !== 403;
  element("#signed-in").hidden = !response.ok;
  element("#problem").textContent = "";
  if (response.status === 401) return element("ul").replaceChildren();
  const { email, notes } = await (await succeeded(response)).json();
  element("#email").textContent = email;
  element("ul").replaceChildren(...notes.map(item));
}

async function add(): Promise<void> {
  await succeeded(await auth.fetch("/api/notes", { method: "POST", body: input.value }));
  input.value = "";
  await show();
}

function item({ id, text }: { id: number; text: string }): HTMLElement {
  const remove = Object.assign(document.createElement("button"), { textContent: "Delete" });
  remove.onclick = () => auth.fetch(`/api/notes/${id}`, { method: "DELETE" }).then(succeeded).then(show).catch(report);
  const row = document.createElement("li");
  row.append(Object.assign(document.createElement("span"), { textContent: text }), remove);
  return row;
}

async function succeeded(response: Response): Promise<Response> {
  if (!response.ok) throw new Error((await response.json()).error.message);
  return response;
}

function report(error: Error): void {
  element("#problem").textContent = error.message;
}

function element(selector: string): HTMLElement {
  return document.querySelector(selector) as HTMLElement;
}
