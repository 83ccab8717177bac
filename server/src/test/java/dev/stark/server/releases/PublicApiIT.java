package dev.stark.server.releases;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.User;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import javassist.ClassPool;
import javassist.CtClass;
import javassist.CtConstructor;
import javassist.CtMethod;
import javassist.Modifier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("slow")
class PublicApiIT {
    @TempDir
    Path changed;

    @ParameterizedTest
    @MethodSource("dev.stark.server.releases.Release#all")
    void aProgramWrittenAgainstAReleaseStillLinksAndCompiles(Release release) throws Exception {
        assertThat(new PublicApi(release.installed().resolve("lib"))
                        .breaksIn(User.installed().resolve("lib")))
                .as("changes that break the public API of %s", release)
                .isEmpty();
    }

    @Test
    void plantedBreaksAreFoundAndInternalChangesAreNot() throws Throwable {
        Path lib = User.installed().resolve("lib");
        for (Path jar : PublicApi.jars(lib, "")) {
            Files.copy(jar, changed.resolve(jar.getFileName()));
        }
        change("client", "client.SecretsClient", type -> type.removeMethod(type.getDeclaredMethod("destroy")));
        change(
                "client",
                "client.StarkClient",
                type -> type.getDeclaredMethod("pods").setModifiers(Modifier.PRIVATE));
        change(
                "client",
                "client.PodsClient",
                type -> type.getDeclaredMethod("list")
                        .setGenericSignature("(Ljava/lang/String;)Ljava/util/List<Ljava/lang/String;>;"));
        change("protocol", "protocol.PodView", type -> type.removeMethod(type.getDeclaredMethod("restarts")));
        change("protocol", "protocol.audit.AuditFilter", PublicApiIT::removeConstructors);
        change(
                "protocol",
                "protocol.audit.AuditTrail",
                type -> type.addMethod(new CtMethod(CtClass.voidType, "more", new CtClass[0], type)));
        change("schemas", "schemas.pod.PodSpec", type -> type.removeMethod(type.getDeclaredMethod("getClassSchema")));
        // None of these is public.
        change("protocol", "protocol.VolumeView", PublicApiIT::removeConstructors);
        change("client", "client.HttpTransport", type -> type.removeMethod(type.getDeclaredMethod("send")));
        change("protocol", "protocol.link.RetryBackoff", PublicApiIT::removeConstructors);

        assertThat(new PublicApi(lib).breaksIn(changed).stream().distinct())
                .containsExactly(
                        "dev.stark.client.PodsClient.list: METHOD_RETURN_TYPE_GENERICS_CHANGED",
                        "dev.stark.client.SecretsClient.destroy: METHOD_REMOVED",
                        "dev.stark.client.StarkClient.pods: METHOD_LESS_ACCESSIBLE",
                        "dev.stark.protocol.PodView.restarts: METHOD_REMOVED",
                        "dev.stark.protocol.audit.AuditFilter.new: CONSTRUCTOR_REMOVED",
                        "dev.stark.protocol.audit.AuditTrail.more: METHOD_ADDED_TO_INTERFACE",
                        "dev.stark.schemas.pod.PodSpec.getClassSchema: METHOD_REMOVED");
    }

    private void change(String module, String name, ThrowingConsumer<CtClass> edit) throws Throwable {
        try (FileSystem jar = FileSystems.newFileSystem(
                PublicApi.jars(changed, "stark-" + module).get(0))) {
            CtClass type = new ClassPool(true).get("dev.stark." + name);
            edit.accept(type);
            Files.write(jar.getPath(type.getName().replace('.', '/') + ".class"), type.toBytecode());
        }
    }

    private static void removeConstructors(CtClass type) throws Exception {
        for (CtConstructor constructor : type.getDeclaredConstructors()) {
            type.removeConstructor(constructor);
        }
    }
}
