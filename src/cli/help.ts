export const OVERVIEW = `Usage: splitkey COMMAND [OPTIONS]

  add           Add Splitkey to the app in this folder
  init          Set up this project to run Splitkey alone
  dev           Run it on this machine
  deploy        Check the settings and deploy to Cloudflare
  doctor        Look for the usual mistakes in a running Splitkey
  users         Find, help, suspend, delete and export users, and set their roles
  orgs          Manage organisations, their members and their invitations
  stats         Count users, sign-ups and sign-ins
  events        Read the event log
  clients       Add, list and remove OAuth clients
  signing-keys  Replace the key that signs ID tokens
  import        Bring users from another system, with their passwords
  backup        Save the database to a file
  restore       Replace the database with a backup
  secret        Set a secret
  logs          Follow the deployed Worker's log
  wrangler      Run any command of wrangler's on Splitkey's Worker

Run them in your app's folder or in auth/: they act on Splitkey, and never on the app.
Each command takes --help. Exit codes: 0 done, 1 failed, 2 wrong usage.`;

const SERVER_OPTIONS = `  --json           Print JSON
  --url URL        Splitkey's address (SPLITKEY_URL, or else the copy that runs in this project)

The token comes from ADMIN_TOKEN in the environment or, for a Splitkey on localhost, in .dev.vars.`;

const ADMIN_OPTIONS = `  --limit N        How many rows to list (50)
  --cursor CURSOR  Go on where an earlier list stopped
${SERVER_OPTIONS}`;

const PROJECT_OPTIONS = `  --env NAME        An environment in the configuration
  --config FILE     The configuration (wrangler.toml, here or in auth/)`;

const DATABASE_OPTIONS = `  --local           The development database, in place of the deployed one
  --persist-to DIR  With --local: where its data is kept
${PROJECT_OPTIONS}`;

export const HELP = {
  add: `Usage: splitkey add

Sets Splitkey up in ./auth and wires this app to it: service bindings, run_worker_first, the lines that
forward /auth/* and OAuth's metadata, types, and the Vite plugin or the dev script. It prints each edit, and
what it cannot edit safely. Run again, it adds only what is missing.`,

  init: `Usage: splitkey init

Writes wrangler.toml, and adds scripts to package.json and lines to .gitignore. It overwrites nothing.
If this folder already holds another Worker, Splitkey goes into ./auth. To wire that app too, use splitkey add.`,

  dev: `Usage: splitkey dev [OPTIONS] [-- OPTIONS FOR THE APP]

Writes .dev.vars once, migrates the local database, starts a local OpenID provider and runs wrangler dev.
Every option is passed on to wrangler dev, and wins over the development values.
In the folder of an app on plain wrangler that is wired to Splitkey, it runs both, and --port is the app's.

  --port N          PUBLIC_URL becomes http://localhost:N (8787, or the next free port)
  --persist-to DIR  Where the data is kept (.wrangler/state)
  --var NAME:VALUE  A setting for this run
  --app URL         An app that you run yourself, and that forwards /auth/*. It becomes PUBLIC_URL`,

  deploy: `Usage: splitkey deploy [OPTIONS]

Checks the settings, creates a missing database and queues, migrates, and deploys with any missing secrets.
It never replaces a secret.

  --dry-run         Check and bundle only; needs no Cloudflare account
${PROJECT_OPTIONS}
  --var NAME:VALUE  A setting for this deploy`,

  doctor: `Usage: splitkey doctor [URL] [OPTIONS]

Checks the Splitkey at URL, or the copy that runs in this project, and the wiring of the app beside it.
It names the fix for each mistake, and exits with 1 if it finds one.

  --app URL  Also check that an app at this address can use it
  --json     Print JSON`,

  users: `Usage: splitkey users ACTION [OPTIONS]

  list                  List users
  find TEXT             Find part of an address, a name, a username or an old id
  search START          List the addresses that start with START, which is quick among any number of users
  show USER             Say what keeps them from signing in, and show their account, organisations, sign-ins and keys
  roles USER [ROLE...]  Show their own roles, or replace them with these
  suspend USER          End their sign-ins and refuse new ones
  unsuspend USER        Let them sign in again
  unlock USER           Forget their wrong passwords and codes
  logout USER           End their sign-ins, their apps' access, their API keys and most emailed links
  resend USER           Mail them a new link to verify their address
  verify USER           Count their address as verified. That removes the account's password, providers and name
  remove-password USER  Remove their password, and end their sign-ins
  unlink USER PROVIDER  Remove a provider, such as google, and end the sign-ins that came by it
  clear-factors USER    Remove their authenticator app, recovery codes and passkeys, and the role operator
  delete USER --yes     Delete the account for good
  invite ADDRESS        Let it sign up, and mail it a link; with --locale de, in German
  uninvite ADDRESS      Withdraw that invitation
  invitations           List the open ones
  export [FILE]         Write every profile as CSV, to a new FILE or to standard output.
                        With --json, or to a FILE named *.jsonl, as JSON lines

USER is an address or a uid. verify, remove-password and unlink ask, unless you give --yes.
A reset or sign-in link to an unverified account outlasts logout.

For list and find:
  --role ROLE       Only those who have this role

For roles:
  --add ROLE        Give this role, and keep the others
  --remove ROLE     Take this role, and keep the others
  --clear           Take them all

For delete, if they are the last owner of an organisation that has other members:
  --successor USER  Make this user its owner
  --delete-orgs     Delete it too

${ADMIN_OPTIONS}`,

  orgs: `Usage: splitkey orgs ACTION [OPTIONS]

Manages organisations, with an owner's rights in each. It needs ORGS_ENABLED.

  list [TEXT]                List organisations, or those whose slug starts with TEXT
  show ORG                   Show one, with its first members and invitations
  create NAME --owner USER   Make one
  rename ORG [NAME]          Change its name, its slug or both
  delete ORG                 Delete it for good. It asks, unless you give --yes
  members ORG                List its members
  add ORG USER [ROLE]        Make a verified user a member, without an invitation
  role ORG USER ROLE         Give a member another role
  remove ORG USER            Remove a member
  invite ORG ADDRESS [ROLE]  Mail an invitation; with --locale de, in German
  invitations ORG            List the open ones
  resend ORG ADDRESS         Mail one again, with a new link
  withdraw ORG ADDRESS       Withdraw one

ORG is a slug or an id, and USER an address or a uid. ROLE is owner, admin, member (the default) or one of ORG_ROLES.

  --slug SLUG      For create and rename: its name in URLs. No slug can be used a second time
${ADMIN_OPTIONS}`,

  stats: `Usage: splitkey stats [OPTIONS]

Counts the users, each day's sign-ups, sign-ins and failed sign-ins, and the ways in that people used. Days are in UTC.

  --days N         How many days, up to 366 (30)
${SERVER_OPTIONS}`,

  events: `Usage: splitkey events [OPTIONS]

Lists events, newest first. BY is who did it, if not the user.

  --user USER      Only this user's (an address or a uid)
  --org ORG        Only this organisation's (a slug or an id)
  --by USER        Only what this user did to others, or with the word ADMIN_TOKEN what was done with that token
  --type TYPE      Only this type, such as login_failed
  --until DAY      Only up to the end of this day in UTC, such as 2026-12-24
${ADMIN_OPTIONS}`,

  clients: `Usage: splitkey clients ACTION [OPTIONS]

Manages the sites and apps that sign people in through OAuth. It needs OAUTH_ENABLED.

  add NAME   Add a client, and print its id. People see NAME when they are asked to allow it
  list       List clients, also those that registered themselves
  rotate ID  Replace a client's secret. The old one stops working at once, and its tokens stay
  remove ID  Remove a client, and end its tokens for every user. It asks, unless you give --yes

For add:
  --redirect-uri URI  Where a code may be sent. Repeat it for each. With none, only the device flow works
  --logout-uri URI    Where people may return after signing out, in place of those. Repeat it for each
  --confidential      It runs on a server, and gets a secret, which is shown this once
  --first-party       It is your own, so people are not asked to allow it
  --no-device-flow    It may not use the device flow, which anyone can start in a public client's name

${ADMIN_OPTIONS}`,

  "signing-keys": `Usage: splitkey signing-keys rotate [OPTIONS]

Signs ID tokens and JWTs with a new key. The one before it stays published for 7 days. It needs OAUTH_ENABLED.

  --withdraw       Stop publishing all earlier keys now, as after a leak
${SERVER_OPTIONS}`,

  import: `Usage: splitkey import FILE... --from SOURCE [OPTIONS]
       splitkey import --status

Brings users from another system's export: CSV, JSON or JSON lines, packed with gzip or not, or a folder of them.
Give all of an export's files at once, since a user who has been imported is never changed by a later run.
It names each row that it leaves out, and then exits with 1. It is safe to stop and to repeat, and sends no mail.

  --from SOURCE      better-auth, supabase, clerk, auth0, firebase, keycloak, django, laravel, devise, or csv with
                     the columns email, id, email_verified, name, username, password_hash, created_at, suspended
  --dry-run          Say what would happen, and write nothing
  --verified         Count every address as verified
  --drop-bad-hashes  Bring a user whose hash is unknown or too costly, without their password
  --rejects FILE     List what is left out in this file, as CSV or, if it is named *.jsonl, as JSON lines
  --json             End with one line, {imported, unchanged, rejected}
  --batch N          Send N users in a request (100). Fewer take less of the Worker's CPU time
  --status           Import nothing, and count the users who still have their old password hash
  --url URL          Splitkey's address, as for splitkey users

From the environment: ADMIN_TOKEN; PEPPER (devise, csv); BETTER_AUTH_SECRET (for its twoFactor table);
FIREBASE_SIGNER_KEY, FIREBASE_SALT_SEPARATOR, FIREBASE_ROUNDS (8) and FIREBASE_MEM_COST (14).`,

  backup: `Usage: splitkey backup FILE [OPTIONS]

Saves Splitkey's database as SQL to a new file, and has git ignore that file. Nobody can sign in while it runs.

${DATABASE_OPTIONS}`,

  restore: `Usage: splitkey restore FILE [OPTIONS]

Replaces Splitkey's database with a backup, signs everyone out, and ends every app's access and API key.
It says what it will replace, asks, and saves what was there.

  --yes             Do not ask
${DATABASE_OPTIONS}`,

  secret: `Usage: splitkey secret NAME [OPTIONS]

Sets a secret of Splitkey's Worker. It asks for the value, or reads it from standard input.

  --local           Write it to .dev.vars, for development
  --force           Replace SECRET or PASSWORD_SALT, even if that locks people out
${PROJECT_OPTIONS}`,

  logs: `Usage: splitkey logs [OPTIONS]

Follows the log of Splitkey's deployed Worker. Other options, such as --status error, go to wrangler tail.

${PROJECT_OPTIONS}`,

  wrangler: `Usage: splitkey wrangler COMMAND [OPTIONS]

Runs wrangler on Splitkey's configuration. Beside an app, plain wrangler would take the app's, even in auth/.

${PROJECT_OPTIONS}`,
};
