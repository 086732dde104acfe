"""A second verifier, from docs/verifying.md and the standard library alone.

    python verify.py export LOG.jsonl [SEAL]...    follows the chain; each SEAL must be in it
    python verify.py pack PACK.zip FINGERPRINT     checks what the fingerprint commits to

It checks hashes. It does not compute bills, or read a pack's CSV and TOML files.
"""

import json
import sys
import zipfile
from hashlib import sha256
from pathlib import Path

FIELDS = ("position", "stream", "version", "kind", "id", "commit", "source", "line")


def require(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {otherwise}")


def hash_of(fields: dict, *left_out: str) -> bytes:
    kept = {key: value for key, value in fields.items() if key not in left_out}
    text = json.dumps(kept, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return sha256(text.encode()).digest()


def event_digest(line: bytes) -> bytes:
    event, state = json.loads(line), line.rstrip().partition(b',"state":')[2][:-1]
    return sha256("".join(f"{event[field]}\n" for field in FIELDS).encode() + state).digest()


def check_export(path: str, *seals: str) -> str:
    chained, position, wanted, row = bytes(32), 0, set(seals), {}
    with Path(path).open("rb") as lines:
        for line in lines:
            row = json.loads(line)
            if row["type"] == "event":
                position, chained = position + 1, sha256(chained + event_digest(line)).digest()
                require((row["position"], row["hash"]) == (position, chained.hex()), f"{position=}")
            elif row["type"] == "commit":
                chained = sha256(chained + hash_of(row, "type", "seal")).digest()
                require(row["seal"] == chained.hex(), f"commit {row['number']}")
                wanted.discard(row["seal"])
    require(row.get("head") == chained.hex(), "the file is cut short")
    require(not wanted, f"the history does not lead to {sorted(wanted)}")
    return f"{position} events, head {chained.hex()}"


def check_pack(path: str, fingerprint: str) -> str:
    with zipfile.ZipFile(path) as pack:
        document = json.loads(pack.read("document.json"))
        amended = [json.loads(pack.read(f"amends/{n}.json")) for n in document["amends"]]
        lines = pack.read("events.jsonl").splitlines()
    require(hash_of(document, "fingerprint").hex() == fingerprint, "the document")
    digest = sha256(b"".join(map(event_digest, lines))).hexdigest()
    require(document["evidence"] == {"events": len(lines), "digest": digest}, "the events")
    issued = [e for e in map(json.loads, lines) if e["kind"] == "document.issued.v1"]
    named = [event["state"]["fingerprint"] for event in issued]
    require(named == [hash_of(each, "fingerprint").hex() for each in amended], "amends/")
    return f"{document['number']}: {document['total']} {document['currency']}, {len(lines)} events"


if __name__ == "__main__":
    checks = {"export": check_export, "pack": check_pack}
    if len(sys.argv) < 3 or sys.argv[1] not in checks:
        sys.exit(__doc__)
    print("OK:", checks[sys.argv[1]](*sys.argv[2:]))
