import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { appendEnvFile, GENERATED_SECRETS, LOSS_WARNING, randomSecret, readEnvFile } from "../shared/env-file.ts";
import { devVarsPath, type Project, secretsPath } from "../shared/project.ts";

export interface SecretPlan {
  path: string;
  /** Secrets that the Worker lacks. They come from the file at `path`, or are newly generated. */
  upload: Record<string, string>;
  generated: Record<string, string>;
  mistakes: string[];
}

/** Decides which secrets to set. A secret that the Worker already has is never replaced. */
export function planSecrets(project: Project, vars: object, deployed: string[]): SecretPlan {
  const path = secretsPath(project);
  const isMissing = (name: string) => !deployed.includes(name) && !(name in vars);
  const saved = Object.fromEntries(
    Object.entries(readEnvFile(path)).filter(([name, value]) => value && isMissing(name)),
  );
  // After the first deploy, a missing token means that the operator has switched its routes off.
  const wanted = isMissing("SECRET") && !saved.SECRET ? GENERATED_SECRETS : ["PASSWORD_SALT"];
  const names = wanted.filter((name) => isMissing(name) && !saved[name]);
  const generated = Object.fromEntries(names.map((name) => [name, randomSecret()]));
  const replaced = deployed.filter((name) => name in vars);
  const mistakes = [
    ...findDevelopmentSecrets(project, saved),
    ...replaced.map((name) => `${name} in [vars] would replace the Worker's secret of that name. Keep only one.`),
  ];
  return { path, upload: { ...saved, ...generated }, generated, mistakes };
}

/** Call this before the upload, so that every deployed secret has a saved copy. */
export function saveSecrets({ path, generated }: SecretPlan): void {
  if (Object.keys(generated).length === 0) return;
  const advice = "Keep a copy somewhere safe, and keep this file out of git.";
  appendEnvFile(path, [LOSS_WARNING, advice], generated);
  console.log(`Generated ${Object.keys(generated).join(", ")} and wrote them to ${path}.\n${LOSS_WARNING} ${advice}`);
}

export function findDevelopmentSecrets(project: Project, values: object): string[] {
  const development = createSettingsReader(readEnvFile(devVarsPath(project)));
  const production = createSettingsReader(values);
  return GENERATED_SECRETS.filter(
    (name) => production.text(name) && production.text(name) === development.text(name),
  ).map((name) => `${name} has the development value from .dev.vars. Production needs its own.`);
}
