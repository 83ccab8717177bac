package dev.stark.cli.secret;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.NamespacedListVerb;
import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.client.ConfigMapsClient;
import dev.stark.client.SecretChange;
import dev.stark.domain.secret.SecretValues;
import dev.stark.protocol.ConfigMapView;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "config",
        description = "ConfigMaps: variables and files that reach pods as secrets do, and that every viewer can read.",
        subcommands = {
            ConfigCommands.Create.class,
            ConfigCommands.ListAll.class,
            ConfigCommands.Get.class,
            ConfigCommands.Update.class,
            ConfigCommands.Delete.class
        })
public final class ConfigCommands {
    abstract static class Named extends NamespacedVerb {
        @Parameters(index = "0", paramLabel = "NAME", description = "The ConfigMap's name.")
        String name = "";
    }

    @Command(
            name = "create",
            description = "Create a ConfigMap.",
            footer = {
                "  stark config create web --from-file nginx.conf",
                "  stark config create app --from-literal LOG_LEVEL=info"
            })
    static final class Create extends Named {
        @Mixin
        private ValueOptions values = new ValueOptions();

        @Override
        protected void run() throws IOException, InterruptedException {
            SecretChange content = new SecretChange();
            try (SecretValues given = values.read(content, terminal())) {
                show(
                        stark().configMaps().create(namespace(), name, content),
                        "ConfigMap \"%s\" created (keys: %d)"
                                .formatted(name, given.keys().size()));
            }
        }
    }

    @Command(
            name = "update",
            description = "Change some keys of a ConfigMap. Other keys stay. Its pods get the new version.",
            footer = "  stark config update web --from-file nginx.conf --wait")
    static final class Update extends Named {
        @Mixin
        private ValueOptions values = new ValueOptions();

        @Option(names = "--remove", paramLabel = "KEY", order = 15, description = "Remove a key.")
        private List<String> removed = new ArrayList<>();

        @Option(names = "--replace", order = 16, description = "Remove every key that is not given here.")
        private boolean replace;

        @Mixin
        private ChangeOptions options = new ChangeOptions();

        @Override
        protected void run() throws IOException, InterruptedException {
            SecretChange change = new SecretChange();
            try (SecretValues given = values.read(change, terminal())) {
                if (given.keys().isEmpty() && removed.isEmpty()) {
                    throw CliFailure.invalid("nothing to change; give a value or --remove");
                }
                if (!Collections.disjoint(given.keys(), removed)) {
                    throw CliFailure.invalid("a key is both set and removed");
                }
                if (!replace) {
                    removed.forEach(change::remove);
                }
                Optional.ofNullable(options.ifVersion).ifPresent(change::ifVersion);
                ConfigMapsClient all = stark().configMaps();
                String namespace = namespace();
                ConfigMapView written =
                        replace ? all.replace(namespace, name, change) : all.update(namespace, name, change);
                show(written, "ConfigMap \"" + name + "\" is at version " + written.version());
                options.awaitPods(written.version(), () -> all.status(namespace, name), terminal());
            }
        }
    }

    @Command(name = "list", aliases = "ls", description = "List ConfigMaps.", footer = "  stark config list -A")
    static final class ListAll extends NamespacedListVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<ConfigMapView> columns = columns(ConfigMapView::namespace)
                    .add("NAME", ConfigMapView::name)
                    .add("KEYS", view -> view.keys().size())
                    .add("VERSION", ConfigMapView::version)
                    .add("UPDATED", view -> Columns.age(view.updatedAt()) + " ago");
            list("ConfigMaps", () -> stark().configMaps().list(scope()), ConfigMapView::id, columns);
        }
    }

    @Command(
            name = "get",
            description = "Show a ConfigMap with its values.",
            footer = {"  stark config get app", "  stark config get web --key nginx.conf > nginx.conf"})
    static final class Get extends Named {
        @Option(names = "--key", paramLabel = "KEY", description = "Print only this value, byte for byte.")
        private @Nullable String key;

        @Override
        protected void run() throws IOException, InterruptedException {
            ConfigMapView configMap = stark().configMaps().get(namespace(), name);
            Map<String, String> texts = requireNonNullElse(configMap.data(), Map.of());
            Map<String, String> binaries = requireNonNullElse(configMap.binaryData(), Map.of());
            if (key == null) {
                show(configMap, () -> print(configMap, texts));
            } else if (configMap.keys().contains(key)) {
                OutputStream out = terminal().passOut();
                out.write(
                        texts.containsKey(key)
                                ? texts.get(key).getBytes(UTF_8)
                                : Base64.getDecoder().decode(binaries.get(key)));
                out.flush();
            } else {
                throw new CliFailure(ExitCode.NOT_FOUND, "ConfigMap \"" + name + "\" has no key \"" + key + "\"");
            }
        }

        private void print(ConfigMapView configMap, Map<String, String> texts) {
            new Columns<ConfigMapView>()
                    .add("Name", ConfigMapView::name)
                    .add("Namespace", ConfigMapView::namespace)
                    .add("Version", view -> view.version() + (view.immutable() ? " (immutable)" : ""))
                    .add(
                            "Used by",
                            view -> view.usedBy().stream()
                                    .map(user -> user.kind() + "/" + user.name())
                                    .toList())
                    .add("Updated", ConfigMapView::updatedAt)
                    .describe(configMap, terminal());
            for (String each : configMap.keys()) {
                terminal().print("");
                terminal().print(each + ":");
                texts.getOrDefault(each, "(not text; see --key)")
                        .lines()
                        .forEach(line -> terminal().print("  " + line));
            }
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete a ConfigMap.",
            footer = "  stark config delete app --force")
    static final class Delete extends Named {
        @Mixin
        private ForceOption force = new ForceOption();

        @Option(
                names = "--ignore-in-use",
                description = "Delete it even if pods use it. They keep what they hold, and cannot restart.")
        private boolean ignoreInUse;

        @Override
        protected void run() throws IOException, InterruptedException {
            stark().configMaps().status(namespace(), name);
            confirm(force, "Delete ConfigMap \"" + name + "\" in namespace \"" + namespace() + "\"?");
            stark().configMaps().delete(namespace(), name, ignoreInUse);
            showDeleted("ConfigMap", name);
        }
    }
}
