import { exportJWK, generateKeyPair } from "jose";

/** A private RS256 key as the JSON of its JWK. It takes about 80 ms of CPU, so only an object may call this. */
export async function newRsaKey(): Promise<string> {
  const { privateKey } = await generateKeyPair("RS256", { extractable: true });
  return JSON.stringify(await exportJWK(privateKey));
}
