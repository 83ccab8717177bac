package dev.stark.domain.secret;

import static dev.stark.domain.Rejections.quote;

import dev.stark.domain.Changes;
import dev.stark.domain.Rejections;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.store.SecretUser;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Which services and pods use which secrets, and whether they can. */
public final class Bindings {
    public static final int MAX_SECRETS = 32;
    public static final int MAX_BINDINGS = 256;

    private static final String SERVICE = "service";

    private Bindings() {}

    /** The secret as its own injection says. */
    public static SecretBinding whole(String secret) {
        return new SecretBinding(secret, null, null, false, false, null, Map.of());
    }

    public static SecretBinding pull(String secret) {
        return new SecretBinding(secret, null, null, true, false, null, Map.of());
    }

    public static boolean needs(PodSpec spec, String secret) {
        return spec.getSecrets().stream()
                .anyMatch(binding -> binding.getSecret().equals(secret) && !binding.getOptional());
    }

    public static List<String> secretsOf(PodSpec spec) {
        return spec.getSecrets().stream()
                .map(SecretBinding::getSecret)
                .distinct()
                .toList();
    }

    /** Empty if such a pod could be given its secrets now. */
    public static Optional<Rejection> check(PodSpec spec, Changes changes) {
        Map<String, SecretVersion> present = present(spec, changes);
        List<String> missing = secretsOf(spec).stream()
                .filter(name -> !present.containsKey(name) && needs(spec, name))
                .toList();
        if (missing.isEmpty()) {
            return new Layout(spec, present).conflict();
        }
        String message = "namespace %s has no secret %s; create it first"
                .formatted(
                        quote(changes.stream()),
                        Rejections.some(missing.stream().map(Rejections::quote).toList()));
        return Optional.of(new Rejection(RejectionCode.MISSING_SECRETS, message, List.of(), missing));
    }

    public static SecretUser userOf(Service service) {
        return new SecretUser(SERVICE, service.getName());
    }

    public static SecretUser userOf(Pod pod) {
        return new SecretUser("pod", pod.getId().toString());
    }

    public static void recordUse(SecretUser user, PodSpec spec, String namespace, State state) {
        secretsOf(spec)
                .forEach(secret -> state.secretUsers()
                        .put(Table.key(namespace, secret), Table.key(user.getKind(), user.getName()), user));
    }

    public static void forgetUse(SecretUser user, PodSpec spec, String namespace, State state) {
        secretsOf(spec)
                .forEach(secret -> state.secretUsers()
                        .delete(Table.key(namespace, secret), Table.key(user.getKind(), user.getName())));
    }

    /** The pods that use a secret and are meant to run. */
    public static List<Pod> livePods(Secret secret, State state) {
        return state.secretUsers().list(Table.key(secret.getNamespace(), secret.getName())).stream()
                .flatMap(user -> {
                    String key = Table.key(secret.getNamespace(), user.getName());
                    return user.getKind().equals(SERVICE)
                            ? state.services().get(key).stream()
                                    .flatMap(service -> Services.livePods(service, state).stream())
                            : state.pods().get(key).stream();
                })
                .filter(pod -> secretsOf(pod.getSpec()).contains(secret.getName()))
                .toList();
    }

    /** Empty if the secrets that exist still suit this user. */
    static Optional<Rejection> conflictOf(SecretUser user, Changes changes) {
        String key = changes.key(user.getName());
        PodSpec spec = user.getKind().equals(SERVICE)
                ? changes.state().services().require(key).getSpec().getTemplate()
                : changes.state().pods().require(key).getSpec();
        return new Layout(spec, present(spec, changes)).conflict();
    }

    private static Map<String, SecretVersion> present(PodSpec spec, Changes changes) {
        return secretsOf(spec).stream()
                .flatMap(name -> changes.state().secrets().get(changes.key(name)).stream())
                .collect(Collectors.toMap(Secret::getName, Secret::getCurrent));
    }
}
