package dev.stark.cli.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.client.ContainerImage;
import dev.stark.client.ServiceChange;
import dev.stark.client.Workload;
import dev.stark.protocol.ContainerView;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The image that a pod runs, its ports and its user. */
final class ImageOptions {
    private static final Pattern PUBLISHED = Pattern.compile("(?:(\\d{1,5}):)?(\\d{1,5})(?:/(tcp|udp))?");
    private static final Pattern USER = Pattern.compile("(\\d{1,9})(?::(\\d{1,9}))?");

    @Option(
            names = "--image",
            paramLabel = "IMAGE",
            order = 4,
            description =
                    "An image to run, on a node that was started with --images. What follows -- is its arguments.")
    private @Nullable String image;

    @Option(names = "--command", order = 5, description = "What follows -- replaces the image's entry point.")
    private boolean replacesEntryPoint;

    @Option(
            names = "--pull",
            paramLabel = "POLICY",
            order = 6,
            converter = KubernetesSpelling.class,
            description =
                    "always, if-not-present or never. The default is always for the tag latest, otherwise if-not-present.")
    private @Nullable String pull;

    @Option(names = "--workdir", paramLabel = "DIR", order = 7, description = "The working directory in the image.")
    private @Nullable String workingDir;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            order = 8,
            description = "A port that the image listens on, shown with the pod.")
    private List<Integer> ports = new ArrayList<>();

    @Option(
            names = "--publish",
            paramLabel = "[NODE_PORT:]PORT[/udp]",
            order = 8,
            description = "Open a port of the image on its node.")
    private List<String> published = new ArrayList<>();

    @Option(
            names = "--user",
            paramLabel = "UID[:GID]",
            order = 9,
            description = "Run as these ids: in the image, or else on a node whose --user-range has them.")
    private @Nullable String user;

    @Option(
            names = "--fs-group",
            paramLabel = "GID",
            order = 9,
            description = "A group of the image that owns the pod's volumes and secret files.")
    private @Nullable Integer fsGroup;

    /** Empty without {@code --image}. */
    Optional<Workload> workload(List<String> words) {
        if (image == null) {
            if (hasImageSettings()) {
                throw CliFailure.invalid("--command, --pull, --workdir, --port and --publish need --image");
            }
            return Optional.empty();
        }
        return Optional.of(configured(new ContainerImage(image), words));
    }

    /** Empty if there neither is nor will be an image.  */
    Optional<Workload> change(ContainerView present, boolean dropsImage, List<String> words, ServiceChange change) {
        if (image == null && (present.image() == null || dropsImage)) {
            return workload(words);
        }
        if (replacesEntryPoint) {
            change.unset("args");
        } else if (!words.isEmpty() && present.image() == null) {
            change.unset("command");
        } else if (!words.isEmpty()
                && !present.command().isEmpty()
                && present.args().isEmpty()) {
            throw CliFailure.invalid(
                    "what follows -- would be added to the container's command; pass --command to replace that command");
        }
        return Optional.of(configured(image == null ? ContainerImage.asItIs() : new ContainerImage(image), words));
    }

    private boolean hasImageSettings() {
        return replacesEntryPoint || pull != null || workingDir != null || !ports.isEmpty() || !published.isEmpty();
    }

    private Workload configured(ContainerImage base, List<String> words) {
        if (replacesEntryPoint && words.isEmpty()) {
            throw CliFailure.invalid("--command needs the program to run after --");
        }
        ContainerImage chosen = base;
        if (!words.isEmpty()) {
            chosen = replacesEntryPoint ? chosen.command(words) : chosen.args(words);
        }
        Optional.ofNullable(pull).ifPresent(chosen::pullPolicy);
        Optional.ofNullable(workingDir).ifPresent(chosen::workingDir);
        for (int port : ports) {
            chosen.port(port, "tcp", null, null);
        }
        for (String text : published) {
            Matcher parts =
                    match(PUBLISHED, text, "--publish must be PORT or NODE_PORT:PORT, with /udp after it for UDP");
            chosen.port(
                    Integer.parseInt(parts.group(2)),
                    requireNonNullElse(parts.group(3), "tcp"),
                    null,
                    Integer.parseInt(requireNonNullElse(parts.group(1), parts.group(2))));
        }
        return Workload.ofImage(chosen);
    }

    void applyTo(Workload workload) {
        if (user != null) {
            Matcher ids = match(USER, user, "--user must be UID or UID:GID, as numbers; 'id NAME' prints them");
            workload.runAs(Integer.valueOf(ids.group(1)), ids.group(2) == null ? null : Integer.valueOf(ids.group(2)));
        }
        Optional.ofNullable(fsGroup).ifPresent(workload::fsGroup);
    }

    private static Matcher match(Pattern pattern, String text, String complaint) {
        Matcher parts = pattern.matcher(text);
        if (!parts.matches()) {
            throw CliFailure.invalid(complaint);
        }
        return parts;
    }
}
