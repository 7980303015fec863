import { sameDigest } from "../../base/crypto/primitives.ts";
import { SelfDeleting } from "../../base/self-deleting.ts";
import type { Profile } from "./provider.ts";

/** What is stored when a provider login starts. */
export interface ProviderLogin {
  provider: string;
  /** The PKCE code verifier. */
  verifier: string;
  nonce: string;
  remember: boolean;
  next?: string;
  /** Set if the login links an identity instead of signing in: the token id of the session that asked for it. */
  linkFor?: string;
}

type Stage =
  /** The user is at the provider. `keyDigest` is the digest of the key in `state`. */
  | { name: "away"; keyDigest: string }
  /** The callback has arrived, and its authorization code is being redeemed. */
  | { name: "returning" }
  /** The user has been identified. `keyDigest` is the digest of the key that finishes the login. */
  | { name: "back"; keyDigest: string; profile: Profile };

/** The member names and stage names are part of the released storage format. */
interface LoginRecord {
  trip: ProviderLogin;
  /** The digest of the cookie that was set in the browser that started the login. */
  browserDigest: string;
  stage: Stage;
  expiresAt: number;
}

/** Marks an ID token as used. It has a `stage` so that the methods for a login, also in older releases, reject it. */
interface UsedIdTokenRecord {
  stage: { name: "used" };
  expiresAt: number;
}

type StoredRecord = LoginRecord | UsedIdTokenRecord;

/**
 * Makes one provider login work only once. For a login with an ID token, the object only records that the token has
 * been used. A login through a redirect is protected by two keys.
 *
 * The first key is sent to the provider in `state`, and is valid for one callback. The second key is given to the
 * browser that made that callback, and is valid only together with the cookie of the browser that started the login.
 */
export class OpenIdToken extends SelfDeleting<StoredRecord> {
  create(login: ProviderLogin, keyDigest: string, browserDigest: string, expiresAt: number): Promise<void> {
    return this.save({ trip: login, browserDigest, stage: { name: "away", keyDigest }, expiresAt });
  }

  /** Consumes the first key. Returns `undefined` if the callback is not valid for this login. */
  async takeCallback(keyDigest: string, provider: string): Promise<ProviderLogin | undefined> {
    const record = asLogin(this.unexpired());
    if (record?.stage.name !== "away" || !sameDigest(record.stage.keyDigest, keyDigest)) return undefined;
    // A code that arrives at another provider's callback URL indicates a mix-up attack (RFC 9700 §4.4).
    if (record.trip.provider !== provider) return undefined;
    await this.save({ ...record, stage: { name: "returning" } });
    return record.trip;
  }

  /** Stores the user's profile and the digest of the second key. */
  async keepProfile(profile: Profile, keyDigest: string): Promise<void> {
    const record = asLogin(this.unexpired());
    if (record?.stage.name === "returning") await this.save({ ...record, stage: { name: "back", keyDigest, profile } });
  }

  /** Consumes the second key and deletes the login. Returns `undefined` if the key or the cookie is wrong. */
  async spend(
    keyDigest: string,
    browserDigest: string,
  ): Promise<{ trip: ProviderLogin; profile: Profile } | undefined> {
    const record = asLogin(this.unexpired());
    if (record?.stage.name !== "back" || !sameDigest(record.stage.keyDigest, keyDigest)) return undefined;
    if (!sameDigest(record.browserDigest, browserDigest)) return undefined;
    await this.destroy();
    return { trip: record.trip, profile: record.stage.profile };
  }

  /** Returns true for the first call only. Nothing is awaited between the check and the write, so this is atomic. */
  async markIdTokenUsed(expiresAt: number): Promise<boolean> {
    if (this.unexpired()) return false;
    await this.save({ stage: { name: "used" }, expiresAt });
    return true;
  }
}

function asLogin(record: StoredRecord | undefined): LoginRecord | undefined {
  return record && "trip" in record ? record : undefined;
}
