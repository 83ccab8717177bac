package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.crypto.OpenedPayload;
import dev.stark.protocol.HeldVersion;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.OnChange;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What one process has of its pod's secrets, and how it comes by newer versions. */
final class SecretUpdater {
    private static final Logger LOG = LoggerFactory.getLogger(SecretUpdater.class);

    private final PodProcess attempt;
    private final Map<String, Map<String, String>> applied = new HashMap<>();
    private final SortedMap<String, HeldVersion> held = new TreeMap<>();
    private boolean behind;

    SecretUpdater(PodProcess attempt) {
        SealedDelivery startedOn = attempt.startedOn();
        this.attempt = attempt;
        startedOn.printsOf(attempt.container()).forEach((secret, prints) -> applied.put(secret, new HashMap<>(prints)));
        applied.values().forEach(prints -> prints.replaceAll(attempt.filesTakenOver()::getOrDefault));
        startedOn.versions().forEach(version -> held.put(version.name(), version));
    }

    /** A version counts once every variable and file that it fills is in place. */
    List<HeldVersion> held() {
        return List.copyOf(held.values());
    }

    /** True if only a new process would bring it up to date. */
    boolean isBehind() {
        return behind;
    }

    /** Changes the files that can be changed in place. Variables, single files and mount points cannot. */
    void advance(SealedDelivery content, OpenedPayload opened) {
        Lifecycle lifecycle = content.spec().getLifecycle();
        Set<String> replaced = new HashSet<>();
        if (lifecycle.getOnChange() != OnChange.RESTART) {
            content.printsOf(attempt.container())
                    .forEach((secret, prints) -> prints.forEach((place, print) -> {
                        Map<String, String> has = applied.getOrDefault(secret, Map.of());
                        boolean stale = attempt.canReplaceFiles(place)
                                && has.containsKey(place)
                                && !print.equals(has.get(place));
                        if (stale && (replaced.contains(place) || replace(place, opened))) {
                            replaced.add(place);
                            has.put(place, print);
                        }
                    }));
        }
        if (!replaced.isEmpty() && lifecycle.getOnChange() == OnChange.SIGNAL) {
            attempt.instance().signal(lifecycle.getSignal());
        }
        behind = false;
        for (HeldVersion version : content.versions()) {
            if (applied.getOrDefault(version.name(), Map.of())
                    .equals(content.printsOf(attempt.container()).getOrDefault(version.name(), Map.of()))) {
                held.put(version.name(), version);
            } else {
                behind = true;
            }
        }
    }

    private boolean replace(String mountPath, OpenedPayload opened) {
        try {
            attempt.replaceFiles(mountPath, opened);
            return true;
        } catch (IOException e) {
            LOG.warn("Could not replace the files at {}: {}", mountPath, PrivateFiles.reason(e));
            return false;
        }
    }
}
