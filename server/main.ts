// Each half is loaded only when it is used, so that the server starts without the command line's libraries.
const args = process.argv.slice(2);
if (args.includes("--stdio")) void import("./lsp/server.ts").then(({ serve }) => serve());
else void import("./cli/program.ts").then(({ run }) => run(args));
