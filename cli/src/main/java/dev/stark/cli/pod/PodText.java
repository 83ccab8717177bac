package dev.stark.cli.pod;

import static java.util.stream.Collectors.joining;

import dev.stark.cli.shell.Columns;
import dev.stark.protocol.PodView;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Pods, for people. */
public final class PodText {
    private static final Pattern PLAIN_WORD = Pattern.compile("[A-Za-z0-9_@%+=:,./-]+");

    private PodText() {}

    /** Enough of an id for any pod command to take. */
    public static String shortId(UUID id) {
        return id.toString().substring(0, 8);
    }

    public static Columns<PodView> columns(boolean withNamespace) {
        return new Columns<PodView>()
                .addIf(withNamespace, "NAMESPACE", PodView::namespace)
                .add("POD", pod -> shortId(pod.id()))
                .add("SERVICE", PodView::serviceName)
                .add("NODE", PodView::nodeName)
                .add("STATUS", PodView::status)
                .add("RESTARTS", PodView::restarts)
                .add("AGE", pod -> Columns.age(pod.createdAt()))
                .add("MESSAGE", PodView::statusMessage);
    }

    /** As one would type it into a shell. */
    public static String command(List<String> words) {
        return words.stream()
                .map(word -> PLAIN_WORD.matcher(word).matches() ? word : "'" + word.replace("'", "'\\''") + "'")
                .collect(joining(" "));
    }

    public static String because(@Nullable String message) {
        return message == null ? "" : " (" + message + ")";
    }
}
