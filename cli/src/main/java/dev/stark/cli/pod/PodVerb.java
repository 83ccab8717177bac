package dev.stark.cli.pod;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.client.StarkClient;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import picocli.CommandLine.Parameters;

/** A verb about one pod, named by its id or the start of it. */
abstract class PodVerb extends ReportingVerb {
    static final String NAMING = "The pod's id, the start of it, or its name.";

    @Parameters(index = "0", paramLabel = "POD", description = NAMING)
    private String given = "";

    final PodView pod() throws IOException, InterruptedException {
        return find(stark(), given);
    }

    static PodView find(StarkClient stark, String given) {
        String start = given.toLowerCase(Locale.ROOT);
        if (start.matches("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")) {
            return stark.pods().get(UUID.fromString(start));
        }
        List<PodView> all = stark.pods().list(null);
        List<PodView> named =
                all.stream().filter(pod -> given.equals(pod.name())).toList();
        if (named.stream().map(PodView::namespace).distinct().count() > 1) {
            throw CliFailure.invalid("several namespaces have a pod \"" + given + "\"; give its id");
        }
        if (!named.isEmpty()) {
            return Collections.max(named, Comparator.comparing(PodView::createdAt));
        }
        List<PodView> matches = all.stream()
                .filter(pod -> !start.isEmpty() && pod.id().toString().startsWith(start))
                .toList();
        if (matches.isEmpty()) {
            throw new CliFailure(ExitCode.NOT_FOUND, "no pod's id starts with \"" + given + "\"");
        }
        if (matches.size() > 1) {
            throw CliFailure.invalid(
                    matches.size() + " pods have an id that starts with \"" + given + "\"; give more of it");
        }
        return matches.get(0);
    }
}
