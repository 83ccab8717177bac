package dev.stark.domain.secret;

import static dev.stark.domain.Scenario.createSecret;
import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.env;
import static dev.stark.domain.Scenario.files;
import static dev.stark.domain.Scenario.key;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.schemas.cluster.NamedKey;
import dev.stark.schemas.cluster.RewrapKeys;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.pod.StopPod;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.DestroySecretVersion;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.UpdateSecret;
import dev.stark.schemas.secret.WrappedKey;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class SecretsTest {
    private final Scenario given = new Scenario();

    @Test
    void aNameIsUniqueInItsNamespaceWhichMustExist() {
        assertThat(given.accept(createSecret("db", env(""), key("a")))).containsExactly("SecretCreated");
        given.reject(createSecret("db", env(""), key("a")), RejectionCode.CONFLICT);
        given.in("other").reject(createSecret("db", env(""), key("a")), RejectionCode.NOT_FOUND);
        given.accept(new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
        given.accept(createSecret("db", env(""), key("a")));
    }

    @Test
    void anUpdateBuiltOnAnOldVersionOrAnEarlierSecretOfThatNameIsStale() {
        given.accept(createSecret("db", env(""), key("a")));
        UpdateSecret late = given.updateSecret("db", env(""), key("b"));
        given.accept(given.updateSecret("db", env(""), key("c")));
        given.reject(late, RejectionCode.STALE);
        given.accept(new DeleteSecret("db", false, null));
        given.accept(createSecret("db", env(""), key("a")));
        given.reject(late, RejectionCode.STALE);
    }

    @Test
    void deletingDestroysTheKeyOfEveryVersion() {
        Set<String> stored = new HashSet<>(
                given.when(createSecret("db", env(""), key("a"))).keys().keySet());
        stored.addAll(
                given.when(given.updateSecret("db", env(""), key("b"))).keys().keySet());
        Map<String, Optional<WrappedKey>> keys =
                given.when(new DeleteSecret("db", false, null)).keys();
        assertThat(keys.keySet()).hasSize(2).isEqualTo(stored);
        assertThat(keys.values()).containsOnly(Optional.empty());
    }

    @Test
    void aSecretInUseIsDeletedOnlyOnPurposeAndTheRefusalNamesItsUsers() {
        given.accept(createSecret("db", env(""), key("a")));
        CreateService service = createService("billing", 1, spec("db"));
        given.accept(service);
        UUID pod = UUID.randomUUID();
        given.accept(new CreatePod(pod, spec("db"), List.of()));
        assertThat(given.reject(new DeleteSecret("db", false, null), RejectionCode.CONFLICT)
                        .getMessage())
                .contains("service \"billing\"", pod.toString(), "--ignore-in-use");
        given.accept(new DeleteService(service.getService()));
        given.reject(new DeleteSecret("db", false, null), RejectionCode.CONFLICT);
        given.accept(new StopPod(pod, false));
        assertThat(given.accept(new DeleteSecret("db", false, null))).containsExactly("SecretDeleted");
    }

    @Test
    void missingSecretsAreAllNamed() {
        given.accept(createSecret("here", env(""), key("a")));
        assertThat(given.reject(createService("s", 1, spec("x1", "here", "x2")), RejectionCode.MISSING_SECRETS)
                        .getMissing())
                .containsExactly("x1", "x2");
    }

    static Stream<Arguments> secretsThatCannotShareAPod() {
        return Stream.of(
                Arguments.of(files("/a/b"), files("/a/b/c"), key("k"), RejectionCode.MOUNT_PATH_CONFLICT),
                Arguments.of(files("/a/b"), files("/a"), key("k"), RejectionCode.MOUNT_PATH_CONFLICT),
                Arguments.of(env("DB_"), env(""), key("db-k"), RejectionCode.ENV_NAME_CONFLICT),
                Arguments.of(env("DB_"), env(""), new KeyInfo("nul", 3, false, 1), RejectionCode.VALIDATION_ERROR),
                Arguments.of(
                        env("DB_"),
                        env(""),
                        new KeyInfo("big", 128 * 1024 - "BIG=".length(), true, 1),
                        RejectionCode.VALIDATION_ERROR));
    }

    @ParameterizedTest
    @MethodSource("secretsThatCannotShareAPod")
    void aConflictIsRefusedWhenBindingUpdatingAndRecreating(
            Injection first, Injection second, KeyInfo key, RejectionCode code) {
        given.accept(createSecret("one", first, key("k")));
        given.accept(createSecret("two", second, key));
        assertThat(given.reject(createService("s", 1, spec("one", "two")), code).getMessage())
                .contains("\"two\"");
        given.reject(new CreatePod(UUID.randomUUID(), spec("one", "two"), List.of()), code);

        given.accept(given.updateSecret("two", files("/a/bc"), key));
        given.accept(createService("s", 1, spec("one", "two")));
        assertThat(given.reject(given.updateSecret("two", second, key), code).getMessage())
                .contains("service \"s\"");

        given.accept(new DeleteSecret("two", true, null));
        given.reject(createSecret("two", second, key), code);
    }

    @Test
    void aPodTakesFourMebibytesAndNotOneByteMore() {
        for (int i = 0; i < 4; i++) {
            given.accept(createSecret("s" + i, files("/m" + i), new KeyInfo("k", SecretRules.MAX_BYTES, false, 1)));
        }
        given.accept(createSecret("s4", files("/m4"), new KeyInfo("k", 0, true, 1)));
        given.accept(createService("full", 1, spec("s0", "s1", "s2", "s3", "s4")));
        given.reject(
                given.updateSecret("s4", files("/m4"), new KeyInfo("k", 1, true, 1)), RejectionCode.PAYLOAD_TOO_LARGE);
    }

    @Test
    void variablesPastWhatAProcessCanStartWithAreRefused() {
        KeyInfo[] keys = IntStream.range(0, 10)
                .mapToObj(i -> new KeyInfo("k" + i, 100_000, true, 1))
                .toArray(KeyInfo[]::new);
        given.accept(createSecret("one", env("A_"), keys));
        given.accept(createSecret("two", env("B_"), keys));
        given.accept(createService("fits", 1, spec("one")));
        given.reject(createService("s", 1, spec("one", "two")), RejectionCode.PAYLOAD_TOO_LARGE);
    }

    @Test
    void aKeyThatAPodNamesCannotBeRemovedAndMountsOfAllKindsMustNotOverlap() {
        given.accept(createSecret("db", files("/app/data/db"), key("password"), key("other")));
        PodSpec spec = spec();
        spec.setSecrets(List.of(new SecretBinding(
                "db",
                new Injection(new EnvInjection("", Map.of("password", "PW"), false)),
                List.of("password"),
                false,
                false,
                null,
                Map.of(),
                null)));
        spec.setMounts(List.of(new VolumeMount("data", "/app/data", false, false, null, null, null, false)));
        given.accept(createService("s", 1, spec));
        assertThat(given.reject(given.updateSecret("db", env(""), key("other")), RejectionCode.VALIDATION_ERROR)
                        .getMessage())
                .contains("no key \"password\"");
        spec.setEnv(Map.of("PW", "plain"));
        given.reject(createService("t", 1, spec), RejectionCode.ENV_NAME_CONFLICT);
        spec.setSecrets(List.of(Bindings.whole("db")));
        assertThat(given.reject(createService("t", 1, spec), RejectionCode.MOUNT_PATH_CONFLICT)
                        .getMessage())
                .contains("volume \"data\"");
    }

    @Test
    void tenOldVersionsAreKeptAndWrappingAgainBringsNoDestroyedKeyBack() {
        String first = given.when(createSecret("db", env(""), key("a")))
                .keys()
                .keySet()
                .iterator()
                .next();
        IntStream.range(0, 10)
                .forEach(i -> assertThat(given.accept(given.updateSecret("db", env(""), key("a"))))
                        .containsExactly("SecretUpdated"));
        RewrapKeys rewrap = new RewrapKeys(List.of(new NamedKey(first, new WrappedKey("new", ByteBuffer.allocate(0)))));
        assertThat(given.when(rewrap).keys().get(first)).isPresent();
        assertThat(given.when(given.updateSecret("db", env(""), key("a")))
                        .keys()
                        .get(first))
                .isEmpty();
        assertThat(given.when(rewrap).keys().get(first)).isEmpty();
    }

    @Test
    void aRollbackThatRacesADestructionLoses() {
        given.accept(createSecret("db", env(""), key("a")));
        given.accept(given.updateSecret("db", env(""), key("b")));
        UpdateSecret rollback = given.updateSecret("db", env(""), key("a"));
        rollback.getProposed().getContent().getVersion().setRestoredFrom(1);
        given.reject(new DestroySecretVersion("db", 2), RejectionCode.CONFLICT);
        given.accept(new DestroySecretVersion("db", 1));
        assertThat(given.reject(rollback, RejectionCode.CONFLICT).getMessage()).contains("is destroyed");
    }
}
