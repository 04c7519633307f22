"""Telling a network drive from a local one."""

import os
import sys
from pathlib import Path

import psutil

# A virtual machine's shared folders count too: their files have users outside this kernel.
_NETWORK_SYSTEMS = (
    *("nfs", "cifs", "smb", "afp", "afs", "ncp", "coda", "webdav", "davfs", "ceph", "glusterfs"),
    *("lustre", "gpfs", "beegfs", "panfs", "wekafs", "pvfs", "ocfs", "gfs"),
    *("9p", "drvfs", "vboxsf", "vmhgfs", "prl_fs", "virtiofs"),
)
# Most of what is mounted through FUSE is remote, and the safe journal works anywhere.
_USER_SPACE_SYSTEMS = ("fuse", "fuseblk", "macfuse", "osxfuse")


def is_on_network(path: Path) -> bool:
    """`path` is resolved. GMAOA_NETWORK_DRIVE=1 stands in for a drive that is not recognised."""
    if os.environ.get("GMAOA_NETWORK_DRIVE", "0") not in ("", "0"):
        return True
    if sys.platform == "win32":
        # Resolving turns a mapped letter into \\server\share.
        return path.drive.startswith("\\\\") and not path.drive.endswith(":")
    system = _file_system(path)
    return system.startswith(_NETWORK_SYSTEMS) or system.split(".")[0] in _USER_SPACE_SYSTEMS


def _file_system(path: Path) -> str:
    try:
        mounts = psutil.disk_partitions(all=True)
    except OSError:
        return ""
    # Of two mounts on one folder, the later hides the earlier.
    systems = {mount.mountpoint: mount.fstype.lower() for mount in mounts}
    return next((systems[p] for p in map(str, (path, *path.parents)) if p in systems), "")
