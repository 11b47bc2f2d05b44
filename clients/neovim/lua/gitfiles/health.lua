local server = require("gitfiles.server")

local M = {}

function M.check()
  vim.health.start("gitfiles")
  if vim.g.gitfiles ~= nil and type(vim.g.gitfiles) ~= "table" then
    vim.health.warn("vim.g.gitfiles is not a table, so it is ignored", ":help gitfiles-settings")
  end
  local cmd, problem = server.command()
  if not cmd then
    return vim.health.error(problem, ":help gitfiles-settings")
  end
  vim.health.info("Command: " .. table.concat(cmd, " "))
  server.forgive()
  if server.ask("gitfiles/fileKind", { uri = vim.uri_from_fname(vim.fn.getcwd()) }) then
    vim.health.ok("The server answers")
  else
    vim.health.error("The server does not answer", {
      "Run the command in a terminal to see why. It needs Node 20.15 or later.",
      "What it printed is in " .. require("vim.lsp.log").get_filename(),
    })
  end
end

return M
