package dev.stark.cli.manifest;

import dev.stark.cli.manifest.ManifestObject.IfRefused;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Skipped;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the workloads that the server cannot run, by a dry run of each, so that they do not stop the rest. */
final class RefusedObjects {
    private static final Set<Integer> ABOUT_THE_CONTENT = Set.of(400, 404, 409, 413);

    /** The server names each item that it refuses, which may also be one that the rehearsed item needs. */
    private static final Pattern FIRST_REFUSAL = Pattern.compile("([a-z]+)/([^ :]+): (.*?)(; [a-z]+/[^ :]+: .*)?");

    private RefusedObjects() {}

    static boolean mayBeBehind(StarkException refusal) {
        return ABOUT_THE_CONTENT.contains(refusal.status());
    }

    /** The same objects, of which the refused ones are now skipped. */
    static List<ManifestObject> skip(List<ManifestObject> items, StarkClient stark) {
        Map<Name, Taken> byTarget = RequestBatches.byTarget(ManifestVerb.taken(items));
        return items.stream()
                .map(item -> item instanceof Taken taken && taken.ifRefused() != IfRefused.FAIL
                        ? reason(taken, byTarget, stark)
                                .<ManifestObject>map(why -> new Skipped(item.name(), why, item.needs()))
                                .orElse(item)
                        : item)
                .toList();
    }

    private static Optional<String> reason(Taken item, Map<Name, Taken> byTarget, StarkClient stark) {
        try {
            stark.rehearse(RequestBatches.changesetOf(RequestBatches.groupOf(item, byTarget)));
            return Optional.empty();
        } catch (StarkException refusal) {
            if (!mayBeBehind(refusal)) {
                throw refusal;
            }
            Matcher first = FIRST_REFUSAL.matcher(String.valueOf(refusal.getMessage()));
            if (!first.matches()) {
                return Optional.empty();
            }
            Name subject = new Name(first.group(1), item.target().namespace(), first.group(2));
            boolean isItsOwn = subject.equals(item.target()) || subject.kind().equals("volume");
            return Optional.of(first.group(3)).filter(why -> isItsOwn && !stopsEverything(item, why));
        }
    }

    /** A full quota is no fault of the one workload that meets it. */
    private static boolean stopsEverything(Taken item, String message) {
        return message.contains("the quota of ")
                || (item.ifRefused() == IfRefused.SKIP_UNLESS_A_SECRET_IS_MISSING
                        && message.matches(".*(has no secret \"|secret \"[^\"]*\" has no key \").*"));
    }
}
