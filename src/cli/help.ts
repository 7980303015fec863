export const OVERVIEW = `Usage: splitkey COMMAND [OPTIONS]

  add           Add Splitkey to the app in this folder
  init          Set up a project that runs only Splitkey
  dev           Run Splitkey on this machine
  deploy        Check the settings and deploy to Cloudflare
  doctor        Check a running Splitkey for common mistakes
  users         Find, help, suspend, delete and export users, and set their roles
  orgs          Manage organisations, their members and their invitations
  stats         Count users, sign-ups and sign-ins
  events        Read the event log
  clients       Add, list and remove OAuth clients
  signing-keys  Replace the key that signs ID tokens
  import        Import users from another system, with their passwords
  backup        Save the database to a file
  restore       Replace the database with a backup
  secret        Set a secret
  logs          Follow the deployed Worker's log
  wrangler      Run any wrangler command on Splitkey's Worker

Run these commands in your app's folder or in auth/. They act on Splitkey, never on the app.
Each command takes --help. Exit codes: 0 done, 1 failed, 2 wrong usage.`;

const SERVER_OPTIONS = `  --json           Print JSON
  --url URL        Splitkey's URL (default: SPLITKEY_URL, or the instance that runs in this project)

The token comes from ADMIN_TOKEN in the environment or, for a Splitkey on localhost, in .dev.vars.`;

const ADMIN_OPTIONS = `  --limit N        How many rows to list (default: 50)
  --cursor CURSOR  Continue an earlier list
${SERVER_OPTIONS}`;

const PROJECT_OPTIONS = `  --env NAME        An environment in the configuration
  --config FILE     The configuration file (default: wrangler.toml, here or in auth/)`;

const DATABASE_OPTIONS = `  --local           Use the development database instead of the deployed one
  --persist-to DIR  With --local: the folder that holds the development data
${PROJECT_OPTIONS}`;

export const HELP = {
  add: `Usage: splitkey add

Sets Splitkey up in ./auth and connects this app to it. It adds service bindings, run_worker_first rules, code that
forwards /auth/* and the OAuth metadata paths, types, and the Vite plugin or the dev script. It prints each edit,
and lists the edits that you must make yourself. If you run it again, it adds only what is missing.`,

  init: `Usage: splitkey init

Writes wrangler.toml, and adds scripts to package.json and lines to .gitignore. It overwrites nothing.
If this folder already holds another Worker, Splitkey goes into ./auth. To connect that app too, use splitkey add.`,

  dev: `Usage: splitkey dev [OPTIONS] [-- OPTIONS FOR THE APP]

Writes .dev.vars once, migrates the local database, starts a local OpenID provider and runs wrangler dev.
Every option is passed on to wrangler dev, and overrides the development values.
In the folder of a plain wrangler app that is connected to Splitkey, it also runs the app. --port is then the app's port.

  --port N          PUBLIC_URL becomes http://localhost:N (default: 8787, or the next free port)
  --persist-to DIR  Where the data is kept (default: .wrangler/state)
  --var NAME:VALUE  A setting for this run
  --app URL         An app that you run yourself, and that forwards /auth/*. It becomes PUBLIC_URL`,

  deploy: `Usage: splitkey deploy [OPTIONS]

Checks the settings, creates the database and queues if needed, runs migrations, and deploys with any missing secrets.
It never replaces a secret.

  --dry-run         Check and bundle only; needs no Cloudflare account
${PROJECT_OPTIONS}
  --var NAME:VALUE  A setting for this deploy`,

  doctor: `Usage: splitkey doctor [URL] [OPTIONS]

Checks the Splitkey at URL, or the instance that runs in this project, and how the app is connected to it.
It prints the fix for each mistake, and exits with 1 if it finds any.

  --app URL  Also check that an app at this URL can use Splitkey
  --json     Print JSON`,

  users: `Usage: splitkey users ACTION [OPTIONS]

  list                  List users
  find TEXT             Search for part of an email address, name, username or imported id
  search START          List the email addresses that start with START. This is fast with any number of users
  show USER             Show what blocks their sign-in, and their account, organisations, sessions and keys
  roles USER [ROLE...]  Show the roles assigned to them, or replace those roles
  suspend USER          End their sessions and block sign-in
  unsuspend USER        Let them sign in again
  unlock USER           Reset their count of wrong passwords and codes
  logout USER           Revoke their sessions, OAuth grants, API keys and most emailed links
  resend USER           Send them a new link to verify their email address
  verify USER           Mark their email address as verified. This removes the account's password, providers and name
  remove-password USER  Remove their password, and end their sessions
  unlink USER PROVIDER  Remove a provider, such as google, and end the sessions that were started with it
  clear-factors USER    Remove their authenticator app, recovery codes and passkeys, and the operator role
  delete USER --yes     Delete the account permanently
  invite ADDRESS        Allow this email address to sign up, and send it a link (in German with --locale de)
  uninvite ADDRESS      Withdraw that invitation
  invitations           List the pending invitations
  export [FILE]         Write every profile as CSV, to a new FILE or to standard output.
                        With --json, or to a FILE named *.jsonl, as JSON lines

USER is an email address or a uid. verify, remove-password and unlink ask for confirmation, unless you pass --yes.
For an unverified account, logout does not revoke a reset link or a sign-in link.

For list and find:
  --role ROLE       Only users who have this role

For roles:
  --add ROLE        Add this role, and keep the others
  --remove ROLE     Remove this role, and keep the others
  --clear           Remove all roles

For delete, if the user is the last owner of an organisation that has other members:
  --successor USER  Make this user the new owner
  --delete-orgs     Delete the organisation too

${ADMIN_OPTIONS}`,

  orgs: `Usage: splitkey orgs ACTION [OPTIONS]

Manages organisations, with an owner's rights in each. It needs ORGS_ENABLED.

  list [TEXT]                List organisations, or those whose slug starts with TEXT
  show ORG                   Show an organisation, with its first members and invitations
  create NAME --owner USER   Create an organisation
  rename ORG [NAME]          Change its name, its slug or both
  delete ORG                 Delete it permanently. Asks for confirmation, unless you pass --yes
  members ORG                List its members
  add ORG USER [ROLE]        Make a verified user a member, without an invitation
  role ORG USER ROLE         Change a member's role
  remove ORG USER            Remove a member
  invite ORG ADDRESS [ROLE]  Send an invitation by email (in German with --locale de)
  invitations ORG            List the pending invitations
  resend ORG ADDRESS         Send an invitation again, with a new link
  withdraw ORG ADDRESS       Withdraw an invitation

ORG is a slug or an id. USER is an email address or a uid.
ROLE is owner, admin, member (the default) or one of ORG_ROLES.

  --slug SLUG      For create and rename: the name used in URLs. A slug can never be reused
${ADMIN_OPTIONS}`,

  stats: `Usage: splitkey stats [OPTIONS]

Counts the users, each day's sign-ups, sign-ins and failed sign-ins, and the sign-in methods used. Days are in UTC.

  --days N         How many days, up to 366 (default: 30)
${SERVER_OPTIONS}`,

  events: `Usage: splitkey events [OPTIONS]

Lists events, newest first. The BY column shows who acted, if it was not the user.

  --user USER      Only this user's events (an email address or a uid)
  --org ORG        Only this organisation's events (a slug or an id)
  --by USER        Only what this user did to others. --by ADMIN_TOKEN lists what was done with that token
  --type TYPE      Only this type, such as login_failed
  --until DAY      Only up to the end of this day in UTC, such as 2026-12-24
${ADMIN_OPTIONS}`,

  clients: `Usage: splitkey clients ACTION [OPTIONS]

Manages the sites and apps that sign people in through OAuth. It needs OAUTH_ENABLED.

  add NAME   Add a client, and print its id. Users see NAME on the consent page
  list       List clients, including those that registered themselves
  rotate ID  Replace a client's secret. The old secret stops working at once. Tokens stay valid
  remove ID  Remove a client, and revoke all its tokens. Asks for confirmation, unless you pass --yes

For add:
  --redirect-uri URI  Where an authorization code may be sent. Repeatable. Without it, only the device flow works
  --logout-uri URI    Where users may return after signing out, instead of the redirect URIs. Repeatable
  --confidential      The client runs on a server. It gets a secret, which is shown only once
  --first-party       The client is your own, so users are not asked for consent
  --no-device-flow    Forbid the device flow, which anyone can start in a public client's name

${ADMIN_OPTIONS}`,

  "signing-keys": `Usage: splitkey signing-keys rotate [OPTIONS]

Signs ID tokens and JWTs with a new key. The previous key stays published for 7 days. It needs OAUTH_ENABLED.

  --withdraw       Stop publishing all earlier keys now, for example after a leak
${SERVER_OPTIONS}`,

  import: `Usage: splitkey import FILE... --from SOURCE [OPTIONS]
       splitkey import --status

Imports users from another system's export: CSV, JSON or JSON lines, optionally gzipped, or a folder of such files.
Pass all files of an export at once, because a later run never changes a user who is already imported.
It lists each row that it leaves out, and then exits with 1. It is safe to stop and to repeat, and sends no email.

  --from SOURCE      better-auth, supabase, clerk, auth0, firebase, keycloak, django, laravel, devise, or csv with
                     the columns email, id, email_verified, name, username, password_hash, created_at, suspended
  --dry-run          Show what would happen, and write nothing
  --verified         Treat every email address as verified
  --drop-bad-hashes  Import a user whose hash is unknown or too costly, without their password
  --rejects FILE     List what is left out in this file, as CSV or, if it is named *.jsonl, as JSON lines
  --json             End with one line, {imported, unchanged, rejected}
  --batch N          Send N users per request (default: 100). Smaller batches use less of the Worker's CPU time
  --status           Import nothing, and count the users who still have an imported password hash
  --url URL          Splitkey's URL, as for splitkey users

From the environment: ADMIN_TOKEN; PEPPER (devise, csv); BETTER_AUTH_SECRET (for its twoFactor table);
FIREBASE_SIGNER_KEY, FIREBASE_SALT_SEPARATOR, FIREBASE_ROUNDS (8) and FIREBASE_MEM_COST (14).`,

  backup: `Usage: splitkey backup FILE [OPTIONS]

Saves Splitkey's database as SQL to a new file, and adds that file to .gitignore. Nobody can sign in while it runs.

${DATABASE_OPTIONS}`,

  restore: `Usage: splitkey restore FILE [OPTIONS]

Replaces Splitkey's database with a backup, signs everyone out, and revokes every OAuth grant and API key.
It first shows what it will replace, asks for confirmation, and saves the current database.

  --yes             Do not ask for confirmation
${DATABASE_OPTIONS}`,

  secret: `Usage: splitkey secret NAME [OPTIONS]

Sets a secret of Splitkey's Worker. It asks for the value, or reads it from standard input.

  --local           Write it to .dev.vars, for development
  --force           Replace SECRET or PASSWORD_SALT, even if that locks users out
${PROJECT_OPTIONS}`,

  logs: `Usage: splitkey logs [OPTIONS]

Follows the log of Splitkey's deployed Worker. Other options, such as --status error, go to wrangler tail.

${PROJECT_OPTIONS}`,

  wrangler: `Usage: splitkey wrangler COMMAND [OPTIONS]

Runs wrangler with Splitkey's configuration. Next to an app, plain wrangler would use the app's, even inside auth/.

${PROJECT_OPTIONS}`,
};
