"""The names within a pack, which is a zip, and the form of its list of hashes. `pack` writes them; `verify` reads."""

from collections.abc import Mapping

FORMAT = b"biogas-mrv pack, format 1"  # the zip's comment
HASHES = "SHA256SUMS"  # at the top level; it lists every other file
SEAL_FOLDER = "seal"  # seal.json and inputs/, as in the seal's own folder. The pack of an unsealed period has none
MOST_MEMBERS = 50_000
MOST_BYTES = 4 * 10**9  # of all members together, unpacked


def hash_list(hashes: Mapping[str, str]) -> bytes:
    """The content of SHA256SUMS, as sha256sum writes it, from each member's name and SHA-256."""
    lines = []
    for name, sha256 in sorted(hashes.items()):
        escaped = name.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r")
        lines.append(f"{sha256}  {name}\n" if escaped == name else f"\\{sha256}  {escaped}\n")
    return "".join(lines).encode()
