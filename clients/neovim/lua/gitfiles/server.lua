--- The one language server that all buffers share.
local M = {}

---@class gitfiles.Config
---@field cmd? string[] The command that starts the server
---@field keys? boolean Whether to map the default keys. Default: true

local PACKAGE = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h:h:h:h")
local HAS_METHODS = vim.fn.has("nvim-0.11") == 1
local PATIENCE_MS = 60000
--- For a command that the user typed, such as a verify, which may take minutes.
local LONG_PATIENCE_MS = 3600000

--- Neovim would offer these in every file, mixed with those of the file's own server. The plugin asks for them itself.
local HIDDEN = { "codeAction", "codeLens", "documentLink", "documentSymbol", "foldingRange", "workspaceSymbol" }

---@type vim.lsp.Client?
local client
--- After a failure only the user starts the server again, so that the message comes once.
local has_failed = false

---@return gitfiles.Config
function M.config()
  return type(vim.g.gitfiles) == "table" and vim.g.gitfiles or {}
end

---@param message string
---@param level? integer Default: an error
function M.notify(message, level)
  -- Inside an autocommand, an error message would abort the command that caused it.
  vim.schedule(function()
    vim.notify("gitfiles: " .. message, level or vim.log.levels.ERROR)
  end)
end

---@return string[]? cmd
---@return string? problem
function M.command()
  local bundle = PACKAGE .. "/dist/gitfiles.cjs"
  local is_bundled = vim.uv.fs_stat(bundle) and vim.fn.executable("node") == 1
  local cmd = M.config().cmd or (is_bundled and { "node", bundle, "--stdio" }) or { "gitfiles", "--stdio" }
  if type(cmd) ~= "table" or type(cmd[1]) ~= "string" then
    return nil, 'vim.g.gitfiles.cmd must be a list, such as { "gitfiles", "--stdio" }'
  elseif vim.fn.executable(cmd[1]) == 0 then
    return nil, ("cannot find %q. Put Node and gitfiles on PATH, or set vim.g.gitfiles.cmd"):format(cmd[1])
  end
  return cmd
end

--- Calls a method of a client. Neovim 0.10 has plain functions there.
---@param target vim.lsp.Client
---@param name string
---@return any ...
local function call(target, name, ...)
  if HAS_METHODS then
    return target[name](target, ...)
  end
  return target[name](...)
end

---@param cmd string[]
---@param dispatchers vim.lsp.rpc.Dispatchers
---@return vim.lsp.rpc.PublicClient
local function spawn(cmd, dispatchers)
  local rpc
  local function on_exit(code, signal)
    vim.schedule(function()
      if not client or client.rpc ~= rpc then
        return
      end
      local was_asked = code == 0 and signal == 0 and client.initialized
      client, has_failed = nil, true
      if not was_asked and vim.v.exiting == vim.NIL then
        local cause = signal ~= 0 and "signal " .. signal or "status " .. code
        M.notify(("the server stopped (%s). Run :Gitfiles restart, or :checkhealth gitfiles"):format(cause))
      end
    end)
    -- Neovim would add a message of its own for any other status.
    dispatchers.on_exit(0, 0)
  end
  rpc = vim.lsp.rpc.start(cmd, vim.tbl_extend("force", dispatchers, { on_exit = on_exit }))
  return rpc
end

---@param cmd string[]
---@return integer? client_id
local function launch(cmd)
  local config = {
    name = "gitfiles",
    cmd = function(dispatchers)
      return spawn(cmd, dispatchers)
    end,
    capabilities = vim.tbl_deep_extend("force", vim.lsp.protocol.make_client_capabilities(), {
      workspace = { textDocumentContent = vim.empty_dict(), codeLens = { refreshSupport = true } },
    }),
    handlers = require("gitfiles.handlers"),
    on_init = function(started)
      for _, name in ipairs(HIDDEN) do
        started.server_capabilities[name .. "Provider"] = nil
      end
      vim.schedule(function()
        vim.tbl_map(require("gitfiles.files").attach, vim.api.nvim_list_bufs())
        require("gitfiles.view").reattach()
      end)
    end,
  }
  if not HAS_METHODS then
    return (vim.lsp.start_client(config))
  end
  return vim.lsp.start(config, {
    attach = false,
    reuse_client = function()
      return false
    end,
  })
end

--- The client, if its server is ready.
---@return vim.lsp.Client?
function M.client()
  return client and client.initialized and client or nil
end

--- Starts the server, unless it runs or has failed. It does not wait.
function M.start()
  if client or has_failed then
    return
  end
  local cmd, problem = M.command()
  local id = cmd and launch(cmd)
  client = id and vim.lsp.get_client_by_id(id)
  has_failed = not client
  if problem then
    M.notify(problem)
  end
end

--- Lets the next request start a server that has failed.
function M.forgive()
  has_failed = false
end

function M.restart()
  if client then
    call(client, "stop", true)
  end
  client, has_failed = nil, false
  M.start()
end

--- Sends a request in the background, if the server is ready.
---@param method string
---@param params table
---@param handler lsp.Handler
function M.send(method, params, handler)
  if M.client() then
    call(client, "request", method, params, handler)
  end
end

--- Starts the server if need be, and waits for its answer. CTRL-C cancels. An error is shown to the user.
---@param method string
---@param params table
---@return any result
function M.ask(method, params)
  M.start()
  local asked, id, answer
  local is_over, why = vim.wait((params.view or params.command) and LONG_PATIENCE_MS or PATIENCE_MS, function()
    if not asked and M.client() then
      asked = client
      id = select(2, call(asked, "request", method, params, function(err, result)
        answer = { err = err, result = result }
      end))
    end
    return answer ~= nil or client == nil
  end, 5)
  if not is_over and id then
    call(asked, "cancel_request", id)
  end
  if why == -1 then
    has_failed = true
    M.notify("the server does not answer. Run :Gitfiles restart, or :checkhealth gitfiles")
  elseif answer and answer.err then
    M.notify(answer.err.message)
  end
  return answer and answer.result
end

--- The file's own servers.
---@param buf integer
---@param method? string Only those that offer this
---@return vim.lsp.Client[]
function M.others(buf, method)
  return vim.tbl_filter(function(other)
    return other.name ~= "gitfiles"
  end, vim.lsp.get_clients({ bufnr = buf, method = method }))
end

--- What tells the server which repository is meant: the current buffer, or else the current folder.
---@return string uri
function M.origin()
  local name = vim.api.nvim_buf_get_name(0)
  local is_file = name ~= "" and vim.bo.buftype == "" and not name:find("^%a[%w+.-]+:/")
  local is_view = vim.startswith(name, "gitfiles:/")
  return (is_file or is_view) and vim.uri_from_bufnr(0) or vim.uri_from_fname(vim.fn.getcwd())
end

return M
