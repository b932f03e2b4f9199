local function ending(ok, how, number)
    return ("%s %s %d"):format(ok, how, number)
end
assert(ending(os.execute("exit 0")) == "true exit 0")
assert(ending(os.execute("kill -9 $$")) == "nil signal 9")
assert(ending(io.popen("exit 3"):close()) == "nil exit 3")
