package dev.stark.cli.manifest;

import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.client.Changeset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** Splits items into requests that each fit the server's limits and can be checked alone, having all that their items need. */
final class RequestBatches {
    private static final int MAX_ITEMS = 250;
    private static final int MAX_WEIGHT = 4 * 1024 * 1024;

    /** A pod is told of the external services that exist when it starts. What workloads need comes last, unless one brings it. */
    private static final List<String> ORDER =
            List.of("namespace", "external", "service", "pod", "volume", "configmap", "secret");

    private RequestBatches() {}

    static List<Collection<Taken>> of(List<Taken> items) {
        Map<Name, Taken> byTarget = byTarget(items);
        List<Collection<Taken>> requests = new ArrayList<>();
        Set<Name> placed = new HashSet<>();
        Map<Name, Taken> request = new LinkedHashMap<>();
        for (Taken item : byTarget.values()) {
            if (placed.contains(item.target())) {
                continue;
            }
            List<Taken> group = groupOf(item, byTarget);
            long weight = Stream.concat(request.values().stream(), group.stream())
                    .mapToLong(Taken::weight)
                    .sum();
            if (!request.isEmpty() && (request.size() >= MAX_ITEMS || weight > MAX_WEIGHT)) {
                requests.add(request.values());
                request = new LinkedHashMap<>();
            }
            for (Taken member : group) {
                request.put(member.target(), member);
                placed.add(member.target());
            }
        }
        if (!request.isEmpty()) {
            requests.add(request.values());
        }
        return requests;
    }

    static Map<Name, Taken> byTarget(List<Taken> items) {
        Map<Name, Taken> byTarget = new LinkedHashMap<>();
        items.stream()
                .sorted(Comparator.comparing(item -> ORDER.indexOf(item.target().kind())))
                .forEach(item -> byTarget.putIfAbsent(item.target(), item));
        return byTarget;
    }

    /** The item, with those of the others that it needs. */
    static List<Taken> groupOf(Taken item, Map<Name, Taken> byTarget) {
        return Stream.concat(
                        Stream.of(Name.ofNamespace(item.target().namespace()), item.target()), item.needs().stream())
                .distinct()
                .map(byTarget::get)
                .filter(Objects::nonNull)
                .toList();
    }

    static Changeset changesetOf(Collection<Taken> request) {
        Changeset changes = new Changeset();
        request.forEach(item -> item.addTo().accept(changes));
        return changes;
    }
}
