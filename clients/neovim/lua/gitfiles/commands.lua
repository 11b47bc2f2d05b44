--- The subcommands of `:Gitfiles`.
local cursor = require("gitfiles.cursor")
local server = require("gitfiles.server")
local view = require("gitfiles.view")

local M = {}

---@class gitfiles.Subcommand
---@field view? string The `view` to ask `gitfiles/view` for
---@field method? string Another request that gives a view
---@field command? string A command of the server's, which opens its own result
---@field run? fun(argument: string?, mods: table) For one that is more than a request
---@field takes? "revision"|"file" How its argument is completed and read

---@param message string
local function tell(message)
  server.notify(message, vim.log.levels.WARN)
end

---@param query string
---@return lsp.SymbolInformation[]?
local function search(query)
  return server.ask("workspace/symbol", { query = query, uri = server.origin() })
end

--- The server narrows the list, since a repository can have more objects than a picker could hold.
---@param query string?
---@param mods table
local function pick(query, mods)
  if not query then
    return vim.ui.input({ prompt = "Part of a ref, start of an id, or nothing: " }, function(typed)
      if typed then
        pick(typed, mods)
      end
    end)
  end
  local rows = search(query)
  if not rows or #rows == 0 then
    return rows and tell(("no ref or object matches %q"):format(query))
  end
  vim.ui.select(rows, {
    prompt = "Refs and objects",
    kind = "gitfiles",
    format_item = function(row)
      return row.name .. "  " .. row.containerName
    end,
  }, function(row)
    if row then
      view.jump(row.location.uri, nil, mods)
    end
  end)
end

---@param name "hover"|"follow"|"actions"
---@param otherwise string
---@return fun()
local function at_cursor(name, otherwise)
  return function()
    if not cursor[name]() and server.client() then
      tell(otherwise)
    end
  end
end

---@param action fun(current: gitfiles.View, mods: table)
---@return fun(argument: string?, mods: table)
local function in_view(action)
  return function(_, mods)
    local current = view.current()
    if not current then
      return tell("this buffer is not a view")
    end
    action(current, mods)
  end
end

---@param step 1|-1
---@return fun(argument: string?, mods: table)
local function turn(step)
  return in_view(function(current, mods)
    if current.page + step < 1 or (step > 0 and not current.hasNext) then
      return tell(("this is the %s page"):format(step > 0 and "last" or "first"))
    end
    view.open("gitfiles/view", { target = current.uri, page = current.page + step }, mods)
  end)
end

---@param current gitfiles.View
---@param mods table
local function switch_form(current, mods)
  for _, form in ipairs(current.forms) do
    if form ~= current.form then
      return view.open("gitfiles/view", { target = current.uri, form = form }, mods)
    end
  end
  tell("this view has only one form")
end

--- A binary file would open as a view again, so it is shown in its folder.
---@param current gitfiles.View
---@param mods table
local function open_source(current, mods)
  if not current.source then
    return tell("this view is not read from one file")
  elseif (server.ask("gitfiles/fileKind", { uri = current.source }) or {}).kind ~= "binary" then
    return view.jump(current.source, nil, mods)
  end
  local path = vim.uri_to_fname(current.source)
  view.jump(vim.uri_from_fname(vim.fs.dirname(path)), nil, mods)
  vim.fn.search([[\V\(\^\|\s\)\zs]] .. vim.fn.escape(vim.fs.basename(path), "\\") .. [[\(\$\|\s\|*\)]], "cw")
end

---@type table<string, gitfiles.Subcommand>
local SUBCOMMANDS = {
  show = { view = "show", takes = "revision" },
  refs = { view = "refs" },
  objects = { view = "objects" },
  largest = { view = "largest" },
  ref = { view = "ref", takes = "revision" },
  find = { view = "find", takes = "revision" },
  graph = { view = "graph", takes = "revision" },
  watch = { view = "watch" },
  hash = { view = "hash", takes = "file" },
  verify = { command = "gitfiles.verify", takes = "file" },
  index = { method = "gitfiles/parseIndex", takes = "file" },
  pack = { method = "gitfiles/showPack", takes = "file" },
  idx = { method = "gitfiles/showPackIndex", takes = "file" },
  blob = { method = "gitfiles/catFile", takes = "file" },
  pick = { run = pick },
  log = { run = require("gitfiles.log").open },
  restart = { run = server.restart },
  hover = { run = at_cursor("hover", "nothing to say about this") },
  follow = { run = at_cursor("follow", "no link here") },
  actions = { run = at_cursor("actions", "this buffer is not in a repository") },
  form = { run = in_view(switch_form) },
  next = { run = turn(1) },
  previous = { run = turn(-1) },
  source = { run = in_view(open_source) },
}

---@param subcommand gitfiles.Subcommand
---@param argument string
---@return boolean
local function is_path(subcommand, argument)
  return subcommand.takes == "file" or (subcommand.takes == "revision" and argument:find("^[./~%%]") ~= nil)
end

--- The server takes a relative path to start at the repository's root, but here it starts at the current folder.
---@param subcommand gitfiles.Subcommand
---@param argument string?
---@return string?
local function target_of(subcommand, argument)
  if not argument or not is_path(subcommand, argument) then
    return argument
  end
  local path = vim.fn.fnamemodify(argument == "%" and vim.api.nvim_buf_get_name(0) or argument, ":p")
  return vim.uv.fs_lstat(path) and path or argument
end

---@param line string The subcommand, and then its one argument, which may hold spaces
---@param mods table
function M.run(line, mods)
  local name, rest = vim.trim(line):match("^(%S*)%s*(.*)$")
  local subcommand, argument = SUBCOMMANDS[name == "" and "show" or name], rest ~= "" and rest or nil
  if not subcommand then
    return server.notify(("there is no subcommand %q. See :help :Gitfiles"):format(name))
  end
  server.forgive()
  if subcommand.run then
    return subcommand.run(argument, mods)
  end
  local params = { view = subcommand.view, target = target_of(subcommand, argument), uri = server.origin() }
  if subcommand.command then
    return server.ask("workspace/executeCommand", { command = subcommand.command, arguments = { params } })
  end
  view.open(subcommand.method or "gitfiles/view", params, mods)
end

---@param lead string The word being completed
---@param line string The command line up to the cursor
---@return string[]
function M.complete(lead, line)
  local name = line:match("G%a*%s+(%S+)%s")
  if not name then
    local names = vim.tbl_filter(function(candidate)
      return vim.startswith(candidate, lead)
    end, vim.tbl_keys(SUBCOMMANDS))
    table.sort(names)
    return names
  end
  local subcommand = SUBCOMMANDS[name] or {}
  if is_path(subcommand, lead) then
    return vim.fn.getcompletion(lead, "file")
  end
  return vim.tbl_map(function(row)
    return row.name
  end, subcommand.takes and search(lead) or {})
end

return M
