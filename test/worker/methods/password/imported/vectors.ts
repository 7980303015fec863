/** Passwords and their hashes from other systems, at those systems' default costs. */
export const VECTORS = [
  // Generated with hashPassword from better-auth/crypto 1.7.30.
  {
    name: "Better Auth",
    password: "pässwörd-密码-🔑",
    hash: {
      algorithm: "scrypt",
      N: 16384,
      r: 16,
      p: 1,
      salt: "YzY2ODkzYTdmNDEyZGUzMGM4YWYyNzM3ODliZDBkMzE",
      hash: "OqAvzA0kw33p8TRpoxR-QUDx2UaaFoEbu1Y1gRAoQ5pc7sIDu8Fo1mKqwhdQ4oTy27EfYzM1ECVwSd_4UaYUKg",
      normalize: "NFKC",
    },
  },
  // Generated with Bouncy Castle 1.72, called as Keycloak's provider calls it, not by Keycloak itself.
  {
    name: "Keycloak's Argon2",
    password: "correct horse battery staple",
    hash: {
      algorithm: "argon2id",
      version: 19,
      memoryKiB: 7168,
      parallelism: 1,
      salt: "wH43OxJva3t64NN8r4NFxQ",
      hash: "Jzx9gELQMUwWHT48RgglohnsqqKy6Mmr_dYY1sbw2_o",
      iterations: 5,
    },
  },
  // Generated with JDK 17's SecretKeyFactory, called as Keycloak's provider calls it, not by Keycloak itself.
  {
    name: "Keycloak's PBKDF2-SHA512",
    password: "pässwörd-密码-🔑",
    hash: {
      algorithm: "pbkdf2",
      digest: "sha512",
      salt: "VlxadQe4YoUQJhvKvVx4Yw",
      hash: "zhauiwNmrPTZp0WyZDp8ZMirILGdEhYmKb6_DkWx4wvQbJ5oVixLt559RawccwqAPirmlqljyiAqrRX7IcjcAw",
      iterations: 210000,
    },
  },
  // Generated with JDK 17's SecretKeyFactory, called as Keycloak's provider calls it, not by Keycloak itself.
  {
    name: "Keycloak's PBKDF2-SHA256",
    password: "pässwörd-密码-🔑",
    hash: {
      algorithm: "pbkdf2",
      digest: "sha256",
      salt: "VdfH8_L77A1UFgG1eJNhPg",
      hash: "XVZYLo3qo5Y0aiIG9kWHWmIuew0RbDSn9lN1b632d1CP-j-Qq2bUvnq8XoAHonFYoNynHIIJIw-6fqtJ67IGEA",
      iterations: 27500,
    },
  },
  // Generated with JDK 17's SecretKeyFactory, called as Keycloak's provider calls it, not by Keycloak itself.
  {
    name: "Keycloak's PBKDF2-SHA1",
    password: "correct horse battery staple",
    hash: {
      algorithm: "pbkdf2",
      digest: "sha1",
      salt: "pXcOfMn_KnE3NgRxol6qig",
      hash: "IdWEPasFSeLIHFiCqrpH8uHMj29VToiuqVdOpkJ9sAHr1oqp3LHpJcPvOkbXcQ02Pj1urUl-m0yd5eXNWFfMnw",
      iterations: 20000,
    },
  },
  // Generated with make_password from Django 5.2.17.
  {
    name: "Django's PBKDF2",
    password: "correct horse battery staple",
    hash: {
      algorithm: "pbkdf2",
      digest: "sha256",
      iterations: 1000000,
      salt: "NHFCV285aXV2Z0hvNHRTbUJLbXVVcg",
      hash: "yzYPJ5cj1-MfPWtc1sb1FJxsyGAr9wAQtmhPVF8TzOM",
    },
  },
  // Generated with make_password from Django 5.2.17.
  {
    name: "Django's Argon2",
    password: "pässwörd-密码",
    hash: {
      algorithm: "argon2id",
      version: 19,
      memoryKiB: 102400,
      iterations: 2,
      parallelism: 8,
      salt: "NWdpZkpDcjNxOVRKZDRWQ3kyVTBNdw",
      hash: "RAgeiy5q0Ar93YpLzVPVzO9X2__ori0NsaeGwBShaSc",
    },
  },
  // Generated with make_password from Django 5.2.17.
  {
    name: "Django's bcrypt of SHA-256",
    password: "pässwörd-密码",
    hash: {
      algorithm: "bcrypt",
      hash: "$2b$12$HfEEGqFCvyVUP2YLmB7qr.7mF54cbGd7kUh413gT7UbZa/V8Bhtwq",
      prehash: "sha256",
    },
  },
  // Generated with make_password from Django 5.2.17.
  {
    name: "Django's scrypt",
    password: "pässwörd-密码",
    hash: {
      algorithm: "scrypt",
      N: 16384,
      r: 8,
      p: 5,
      salt: "M21TeFpFS01NR1pvTmI3R3M2NGt6aQ",
      hash: "J-I2ZwNQBSFeKdXJDiXO_V7IeAOe_eqZZuPTZFHxO7ExnAczjbE8tzGxODAK9CBYtc0cs8-lRIz4kEtFkh-Rzg",
    },
  },
  // Generated with PHP 8.2's password_hash, which Laravel's Hash::make calls.
  {
    name: "Laravel's bcrypt",
    password: "pässwörd-密码",
    hash: { algorithm: "bcrypt", hash: "$2y$12$vTFkhmYVAd9am6WmZFzfwOaqh4dFk65hHfG/lpyB43uwQy6LrXiwC" },
  },
  // Generated with PHP 8.2's password_hash, which Laravel's Hash::make calls.
  {
    name: "Laravel's Argon2",
    password: "pässwörd-密码",
    hash: {
      algorithm: "argon2id",
      version: 19,
      memoryKiB: 65536,
      iterations: 4,
      parallelism: 1,
      salt: "NFFCV1BNc1h2Lnd1bHZYZg",
      hash: "eWIp14-TK9vEzRwkQFCXpneCEcPuLI9wU5L8Ol16s3M",
    },
  },
  // Generated with Devise::Encryptor.digest from Devise 4.8.1 and bcrypt-ruby 3.1.18.
  {
    name: "Devise",
    password: "pässwörd-密码",
    hash: { algorithm: "bcrypt", hash: "$2a$12$Ui5vWxOxgAipR6SE7gxJfOyRUj6VTdQgIc449NDzgSxC2gvx63tEi" },
  },
  // Generated with Devise::Encryptor.digest from Devise 4.8.1 and bcrypt-ruby 3.1.18.
  {
    name: "Devise with a pepper",
    password: "pässwörd-密码",
    hash: {
      algorithm: "bcrypt",
      hash: "$2a$12$/Tryxn8MwNC5fM3/MuTGl.9yQyT56eugqmIAIiNov7Jwm4G5Vuf5S",
      pepper: "short-test-pepper",
    },
  },
  // The rest were generated with Python's hashlib and OpenSSL, following each format's description.
  {
    name: "Firebase",
    password: "pässwörd-密码",
    hash: {
      algorithm: "firebase-scrypt",
      N: 16384,
      r: 8,
      p: 1,
      salt: "YSBzYWx0IG9mIHRleHQH",
      signerKey: "Y4Rm1IrOwHkNbGRbpYKDwwIwGfdYnuH064sQpr_VEsQPvNO81wCGlZ4JUpRPVqG8jyO2V7RXu9594m-irfIR_A",
      hash: "uEflzpIjJa4y-smOneBtUVyWri6a5MxAAaCMHsJAg3o1zqi6gtKWOq7wBR6ARmpnwJxtWdKZXg-fTUCLzzFkOg",
    },
  },
  { name: "MD5", password: "pässwörd-密码", hash: { algorithm: "md5", hash: "_Q3HQlRz_oB0VbqKgjRLmA" } },
  {
    name: "SHA-256",
    password: "pässwörd-密码",
    hash: { algorithm: "sha256", hash: "lQxBj6yYeyApDu4RMI5q_pGrVAan4703QvjKoBTAUM8" },
  },
  {
    name: "PBKDF2-SHA1 just above the native limit",
    password: "pässwörd-密码",
    hash: {
      algorithm: "pbkdf2",
      digest: "sha1",
      iterations: 100001,
      salt: "YSBzYWx0IG9mIHRleHQH",
      hash: "xB6mrMVV6sXnC60PPBE6dWd3oZaz_-K2LdBdZhVlWFbXfWVPIQhGpHIwGV4gJArvdSbC4iQmuWtFvMtBad2crA",
    },
  },
];
