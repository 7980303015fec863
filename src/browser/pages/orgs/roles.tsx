import { mayManage } from "../../../protocol/roles.ts";
import { Select } from "../form/select.tsx";
import { config } from "../shell/site.ts";
import { lookUp, orgTexts } from "../shell/texts.ts";

/** A role of `ORG_ROLES` has only the operator's name for it. */
export function roleName(role: string): string {
  return lookUp(orgTexts.roles, role) ?? role;
}

/** The roles that someone with the role `own` can give. */
export function RoleSelect({ own, value = "member" }: { own: string; value?: string }) {
  const roles = (config.orgRoles ?? []).filter((role) => mayManage(own, role));
  // For a role that is no longer listed, the browser would choose the first, which is the highest.
  const chosen = roles.includes(value) ? value : "member";
  return (
    <Select name="role" label={orgTexts.role} value={chosen} choices={roles.map((role) => [role, roleName(role)])} />
  );
}
