package dev.stark.cli.manifest;

import dev.stark.client.Changeset;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** One object of a manifest, and what it comes to here. */
sealed interface ManifestObject {
    /** As the manifest has it, in lower case. */
    Name name();

    /** What must exist for it, as the server calls it. */
    Set<Name> needs();

    /** @param namespace of a namespace, its own name */
    record Name(String kind, String namespace, String name) {
        static Name ofNamespace(String name) {
            return new Name("namespace", name, name);
        }

        Name as(String otherKind) {
            return new Name(otherKind, namespace, name);
        }

        @Override
        public String toString() {
            return kind + "/" + name;
        }
    }

    record Skipped(Name name, String reason, Set<Name> needs) implements ManifestObject {
        Skipped(Name name, String reason) {
            this(name, reason, Set.of());
        }
    }

    /** What the server's refusal of an object does to the others. */
    enum IfRefused {
        /** Nothing is applied. */
        FAIL,
        SKIP,
        /** Scripts rely on a failure for this mistake, in the workloads that the first release ran. */
        SKIP_UNLESS_A_SECRET_IS_MISSING
    }

    /**
     * @param target what the server calls it
     *
     * @param weight roughly its bytes in a request
     */
    record Taken(
            Name name,
            Name target,
            Consumer<Changeset> addTo,
            Set<Name> needs,
            int weight,
            List<String> warnings,
            IfRefused ifRefused)
            implements ManifestObject {}

    /** Thrown where an object turns out to need what we do not have. */
    final class Unsupported extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Unsupported(String reason) {
            super(reason, null, false, false);
        }
    }
}
