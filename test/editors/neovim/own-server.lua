--- Attaches a stand-in for a file's own language server. It knows the first line, and nothing else.
---@param encoding string
return function(encoding)
  local uri = vim.uri_from_bufnr(0)
  local start = { line = 2, character = 0 }
  local range = { start = start, ["end"] = start }
  local capabilities = {
    positionEncoding = encoding,
    hoverProvider = true,
    definitionProvider = true,
    completionProvider = {},
    documentFormattingProvider = true,
    documentRangeFormattingProvider = true,
  }
  local function answer(method, params)
    if method == "initialize" then
      return { capabilities = capabilities }
    elseif method == "textDocument/formatting" then
      return { { range = range, newText = "formatted " } }
    elseif method == "textDocument/hover" and params.position.line == 0 then
      return { contents = "own hover at " .. params.position.character }
    elseif method == "textDocument/definition" and params.position.line == 0 then
      return { { uri = uri, range = range } }
    end
  end
  local function nothing() end
  local function request(method, params, callback)
    vim.schedule(function()
      callback(nil, answer(method, params))
    end)
    return true, 1
  end
  return vim.lsp.start({
    name = "own",
    cmd = function()
      return { request = request, notify = nothing, is_closing = nothing, terminate = nothing }
    end,
  })
end
