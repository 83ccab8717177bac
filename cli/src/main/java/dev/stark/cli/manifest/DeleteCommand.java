package dev.stark.cli.manifest;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.ExternalAddress;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "delete",
        description = "Delete what Kubernetes manifests name.",
        footer = "  stark delete -f k8s/ --force")
public final class DeleteCommand extends ManifestVerb {
    /** Users go before what they use. */
    private static final List<String> ORDER = List.of("service", "pod", "external", "secret", "namespace");

    private static final int AT_ONCE = 32;
    private static final String MISSING = "it does not exist";

    @Option(names = "--force", description = "Do not ask.")
    private boolean force;

    @Option(
            names = "--ignore-in-use",
            description = "Delete a secret that others use, and a namespace with all else that it holds.")
    private boolean ignoreInUse;

    @Override
    protected void run() throws IOException, InterruptedException {
        List<ManifestObject> items = items();
        Set<ManifestObject.Name> targets =
                taken(items).stream().map(ManifestObject.Taken::target).collect(Collectors.toSet());
        Map<ManifestObject.Name, Runnable> deletions =
                find(targets, taken(items).stream().map(ManifestObject::name).collect(Collectors.toSet()));
        Set<ManifestObject.Name> done = ConcurrentHashMap.newKeySet();
        if (!manifests.dryRun && !deletions.isEmpty()) {
            confirm(force, "Delete " + deletions.size() + (deletions.size() == 1 ? " object?" : " objects?"));
        }
        ExecutorService threads = Executors.newFixedThreadPool(AT_ONCE);
        try {
            for (String kind : ORDER) {
                CompletableFuture.allOf(deletions.keySet().stream()
                                .filter(target -> target.kind().equals(kind))
                                .map(target -> CompletableFuture.runAsync(
                                                manifests.dryRun ? () -> {} : requireNonNull(deletions.get(target)),
                                                threads)
                                        .thenRun(() -> done.add(target)))
                                .toArray(CompletableFuture<?>[]::new))
                        .join();
            }
        } catch (CompletionException e) {
            throw e.getCause() instanceof StarkException refused ? refused : e;
        } finally {
            threads.shutdown();
            report(
                    items,
                    item -> deletions.containsKey(item.target())
                            ? Optional.of(Line.of(item, "deleted", null, List.of()))
                                    .filter(any -> done.contains(item.target()))
                            : Optional.of(Line.of(
                                    item,
                                    "skipped",
                                    item.name().name().equals(Namespaces.DEFAULT)
                                                    && item.name().kind().equals("namespace")
                                            ? "it cannot be deleted"
                                            : MISSING,
                                    List.of())));
        }
    }

    /** The targets that exist, each with the way to delete it. It refuses now what the server would refuse half way. */
    private Map<ManifestObject.Name, Runnable> find(Set<ManifestObject.Name> targets, Set<ManifestObject.Name> objects)
            throws IOException, InterruptedException {
        StarkClient stark = stark();
        Map<ManifestObject.Name, Runnable> all = new HashMap<>();
        Map<ManifestObject.Name, List<String>> secretsOf = new HashMap<>();
        for (String namespace : targets.stream()
                .map(ManifestObject.Name::namespace)
                .distinct()
                .filter(name -> exists(stark, name))
                .toList()) {
            BiFunction<String, String, ManifestObject.Name> named =
                    (kind, name) -> new ManifestObject.Name(kind, namespace, name);
            if (!namespace.equals(Namespaces.DEFAULT)) {
                all.put(
                        named.apply("namespace", namespace),
                        () -> stark.namespaces().delete(namespace, ignoreInUse));
            }
            stark.secrets()
                    .list(namespace)
                    .forEach(secret -> all.put(
                            named.apply("secret", secret.name()),
                            () -> stark.secrets().delete(namespace, secret.name(), ignoreInUse)));
            stark.externalServices()
                    .list(namespace)
                    .forEach(external -> all.put(
                            named.apply("external", external.name()),
                            objects.contains(named.apply("service", external.name()))
                                    ? () -> stark.externalServices().delete(namespace, external.name())
                                    : () -> stark.externalServices()
                                            .replace(
                                                    namespace,
                                                    external.name(),
                                                    ExternalAddress.ofIps(List.of())
                                                            .port(external.port()))));
            for (ServiceView service : stark.services().list(namespace)) {
                all.put(
                        named.apply("service", service.name()),
                        () -> stark.services().delete(service.id()));
                secretsOf.put(named.apply("service", service.name()), service.secrets());
            }
            stark.pods().list(namespace).stream()
                    .filter(pod -> !pod.status().matches("stopping|stopped|failed"))
                    .forEach(pod -> {
                        if (pod.serviceName() != null) {
                            // A pod that is left from an earlier template has other secrets than its service.
                            secretsOf.computeIfPresent(
                                    named.apply("service", pod.serviceName()),
                                    (service, secrets) -> Stream.concat(secrets.stream(), pod.secrets().stream())
                                            .distinct()
                                            .toList());
                            return;
                        }
                        ManifestObject.Name name = named.apply(
                                "pod", requireNonNullElse(pod.name(), pod.id().toString()));
                        all.put(name, () -> stark.pods().stop(pod.id(), false));
                        secretsOf.put(name, pod.secrets());
                    });
        }
        all.keySet().stream()
                .filter(other -> !ignoreInUse
                        && !targets.contains(other)
                        && !other.kind().equals("namespace"))
                .forEach(other -> Stream.concat(
                                Stream.of(new ManifestObject.Name("namespace", other.namespace(), other.namespace())),
                                secretsOf.getOrDefault(other, List.of()).stream()
                                        .map(secret -> new ManifestObject.Name("secret", other.namespace(), secret)))
                        .filter(needed -> targets.contains(needed) && all.containsKey(needed))
                        .findFirst()
                        .ifPresent(needed -> {
                            throw new CliFailure(
                                    ExitCode.CONFLICT,
                                    other + " is not in the files and needs " + needed
                                            + "; delete it first, or pass --ignore-in-use");
                        }));
        all.keySet().retainAll(targets);
        return all;
    }

    private static boolean exists(StarkClient stark, String namespace) {
        try {
            return stark.namespaces().get(namespace).name().equals(namespace);
        } catch (StarkException e) {
            if (e.status() == 404) {
                return false;
            }
            throw e;
        }
    }
}
