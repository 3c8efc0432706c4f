"""The examples, headers, Python client and schema of release 0.1.0, unpacked for as long as the process runs."""
import atexit
import shutil
import subprocess
import tempfile
from pathlib import Path

from google.protobuf import descriptor_pb2

from harness import ROOT

RELEASE = Path(tempfile.mkdtemp(prefix="skewmon-"))
atexit.register(shutil.rmtree, RELEASE)
shutil.unpack_archive(ROOT / "tests" / "fixtures" / "0.1.0" / "sources.tar.xz", RELEASE)


def schema(tree):
    """The descriptors of the stable .proto files in a source tree."""
    with tempfile.NamedTemporaryFile() as output:
        subprocess.run(["protoc", f"--descriptor_set_out={output.name}",
                        *(f"skewmon/v1/{name}.proto" for name in ("verdict", "client", "peer"))],
                       cwd=tree / "proto", check=True)
        return descriptor_pb2.FileDescriptorSet.FromString(Path(output.name).read_bytes()).file
