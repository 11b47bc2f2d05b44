--- What can be done with the text under the cursor.
local server = require("gitfiles.server")
local view = require("gitfiles.view")

local M = {}

---@return lsp.TextDocumentPositionParams
local function here()
  return vim.lsp.util.make_position_params(0, "utf-16")
end

---@return boolean found
function M.hover()
  local hover = server.ask("textDocument/hover", here())
  if hover then
    local lines = vim.lsp.util.convert_input_to_markdown_lines(hover.contents)
    vim.lsp.util.open_floating_preview(lines, "markdown", { focus_id = "textDocument/hover" })
  end
  return hover ~= nil
end

---@return boolean found
function M.follow()
  ---@type lsp.Location[]
  local locations = server.ask("textDocument/definition", here()) or {}
  ---@param location? lsp.Location
  local function go(location)
    if location then
      view.jump(location.uri, location.range)
    end
  end
  if #locations > 1 then
    vim.ui.select(locations, {
      prompt = "Which object?",
      format_item = function(location)
        return (server.ask("gitfiles/view", { target = location.uri }) or {}).title or location.uri
      end,
    }, go)
  else
    go(locations[1])
  end
  return #locations > 0
end

--- Offers what the line's lenses and links do.
---@return boolean found
function M.actions()
  local at = here()
  ---@type lsp.CodeAction[]
  local actions = server.ask("textDocument/codeAction", {
    textDocument = at.textDocument,
    range = { start = at.position, ["end"] = at.position },
    context = { diagnostics = {} },
  }) or {}
  if #actions > 0 then
    vim.ui.select(actions, {
      prompt = "Gitfiles",
      format_item = function(action)
        return action.title
      end,
    }, function(action)
      if action then
        server.ask("workspace/executeCommand", action.command)
      end
    end)
  end
  return #actions > 0
end

return M
