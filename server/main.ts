// Each part is loaded only when it is used, so that the server starts without the command line's libraries.
const args = process.argv.slice(2);
const runCommand = () => import("./cli/program.ts").then(({ run }) => run(args));
if (args.includes("--stdio")) void import("./lsp/server.ts").then(({ serve }) => serve());
else if (args[0] === "--worker")
  void import("./repository/verify/worker.ts").then(({ serveTasks }) => (serveTasks() ? undefined : runCommand()));
else void runCommand();
