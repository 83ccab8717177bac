package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.Name;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What turns up while one object is read: the other objects that it needs, and all that is not done as it asks. */
final class Findings {
    private final Name object;
    private final Set<Name> needs = new LinkedHashSet<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private final Set<String> ignored = new LinkedHashSet<>();
    private final Set<String> denied = new LinkedHashSet<>();

    Findings(Name object) {
        this.object = object;
    }

    Name object() {
        return object;
    }

    /** Returns the name. */
    String need(String kind, String name) {
        needs.add(new Name(kind, object.namespace(), name));
        return name;
    }

    Set<Name> needs() {
        return needs;
    }

    void warn(String warning) {
        warnings.add(warning);
    }

    /**
     * Notes every other field of the mapping as having no effect, so that none is dropped in silence.
     *
     * @param path goes before a field's name in the warning
     * @param fields separated by white space. One written as {@code name=value} is understood only with that value, which is
     *     usually the default that kubectl prints
     */
    void understand(Tree mapping, String path, String fields) {
        List<String> known = List.of(fields.strip().split("\\s+"));
        mapping.entries().forEach((name, value) -> {
            boolean understood = !value.hasContent()
                    || known.contains(name)
                    || (known.stream().anyMatch(field -> field.startsWith(name + "="))
                            && known.contains(name + "=" + value.text()));
            if (!understood) {
                ignored.add(path + printable(name));
            }
        });
    }

    /** For a privilege that no namespace's writer may have on a node. */
    void deny(String privilege) {
        denied.add(privilege);
    }

    List<String> warnings() {
        List<String> all = new ArrayList<>(warnings);
        if (!denied.isEmpty()) {
            all.add("it runs without these, which are never granted: " + String.join(", ", denied));
        }
        if (!ignored.isEmpty()) {
            all.add("these have no effect here: " + String.join(", ", ignored));
        }
        return all;
    }

    /** A slip in the indentation can make a value the name of a field. */
    static String printable(String name) {
        return name.matches("([a-z0-9.-]{1,40}/)?[A-Za-z_-]{1,40}") ? name : "(a field)";
    }
}
