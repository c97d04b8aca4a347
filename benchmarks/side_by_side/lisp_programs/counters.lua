local function make_counter(step)
  local count = 0
  return function() count = count + step; return count end
end
local function make_account(balance)
  return function(message, amount)
    if message == "deposit" then balance = balance + amount; return balance
    elseif message == "withdraw" then
      if amount <= balance then balance = balance - amount end
      return balance
    else error("unknown message") end
  end
end
local total = 0
for round = 0, 777777 - 1 do
  local next, account = make_counter(2), make_account(round)
  for i = 0, 499 do account("deposit", next()); account("withdraw", i) end
  total = total + account("deposit", 0)
end
print(string.format("%g", total))
