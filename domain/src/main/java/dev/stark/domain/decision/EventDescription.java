package dev.stark.domain.decision;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An event as the audit log shows it. It cannot hold a secret's value, since no event does in the clear.
 *
 * @param resources each as {@code KIND/NAME}; "namespace" alone stands for the event's own
 * @param namespace the one that an event of the cluster's stream concerns, if any
 */
public record EventDescription(
        String action,
        String detail,
        List<String> resources,
        @Nullable String namespace) {
    public static EventDescription describe(String action, String detail, String... resources) {
        return new EventDescription(action, detail, List.of(resources), null);
    }

    /** Adds further resources that the event touches. */
    public EventDescription alsoAbout(String kind, Stream<String> names) {
        return alsoAbout(names.map(name -> kind + "/" + name));
    }

    public EventDescription alsoAbout(Stream<String> more) {
        return new EventDescription(
                action, detail, Stream.concat(resources.stream(), more).toList(), namespace);
    }

    public EventDescription inNamespace(@Nullable String name) {
        return new EventDescription(action, detail, resources, name);
    }
}
