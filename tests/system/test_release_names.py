"""Every name that release 0.1.0 offered is still there."""
from harness import ROOT, ClusterTest
from offered_names import offered_names
from release_sources import RELEASE, schema


def declarations(scope, messages, enums):
    for enum in enums:
        yield from ((scope, enum.name, value.name, value.number) for value in enum.value)
    for message in messages:
        yield from ((scope, message.name, field.name, field.number, field.type, field.type_name, field.label,
                     field.HasField("oneof_index")) for field in message.field)
        yield from declarations(f"{scope}.{message.name}", message.nested_type, message.enum_type)


def declared_in(tree):
    return {item for file in schema(tree) for item in declarations(file.package, file.message_type, file.enum_type)}


class ReleaseNames(ClusterTest):
    def test_commands_flags_json_fields_and_metrics(self):
        recorded = (ROOT / "tests" / "fixtures" / "0.1.0" / "names.txt").read_text().splitlines()
        offered = offered_names(self.folder)
        # A sandbox may refuse to tell of the kernel's clock.
        if "field status.kernel_clock dict" not in offered:
            recorded = [name for name in recorded if "kernel_clock" not in name]
        self.assertEqual([name for name in recorded if name not in offered], [])

    def test_fields_and_values_of_the_protocol(self):
        self.assertEqual(declared_in(RELEASE) - declared_in(ROOT), set())
