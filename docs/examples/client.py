import skewmon

with skewmon.Emitter() as emitter:
    emitter.emit("request", key="r17")

for entry in skewmon.watch(start=1):
    if isinstance(entry, skewmon.Verdict) and entry.verdict == "false":
        print(entry.key, entry.reason)
        break
