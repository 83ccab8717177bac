package dev.stark.api.secret;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.Faults;
import dev.stark.domain.input.MountPath;
import dev.stark.protocol.InjectionView;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.VolumeInjection;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An injection, from JSON and back. */
final class InjectionForms {
    private InjectionForms() {}

    static Injection parse(InjectionView form, Faults faults) {
        if ("env".equals(form.mode())) {
            refuse("mountPath", form.mountPath(), "volume", faults);
            refuse("fileMapping", form.fileMapping(), "volume", faults);
            return new Injection(new EnvInjection(
                    requireNonNullElse(form.prefix(), ""),
                    mapping("keyMapping", form.keyMapping(), faults),
                    Boolean.TRUE.equals(form.preserveKeys())));
        }
        if (!"volume".equals(form.mode())) {
            faults.invalid("injection.mode", "must be env or volume");
            return new Injection(new VolumeInjection("", Map.of()));
        }
        refuse("prefix", form.prefix(), "env", faults);
        refuse("keyMapping", form.keyMapping(), "env", faults);
        refuse("preserveKeys", form.preserveKeys(), "env", faults);
        String path = MountPath.check("injection.mountPath", form.mountPath(), faults);
        return new Injection(new VolumeInjection(path, mapping("fileMapping", form.fileMapping(), faults)));
    }

    /** Leaves out what is empty, so that a view can be sent back as a request. */
    static InjectionView view(Injection injection) {
        if (injection.getMode() instanceof EnvInjection env) {
            return new InjectionView(
                    "env",
                    env.getPrefix().isEmpty() ? null : env.getPrefix(),
                    unlessEmpty(env.getKeyMapping()),
                    env.getPreserveKeys() ? true : null,
                    null,
                    null);
        }
        VolumeInjection volume = (VolumeInjection) injection.getMode();
        return new InjectionView(
                "volume", null, null, null, volume.getMountPath(), unlessEmpty(volume.getFileMapping()));
    }

    private static Map<String, String> mapping(String field, @Nullable Map<String, String> mapping, Faults faults) {
        if (mapping != null && mapping.isEmpty()) {
            // Stark's own client sends this for a flag that it could not parse.
            faults.invalid(
                    "injection." + field, "is empty; write a mapping with '=', as key=NAME, or leave the field out");
        }
        return mapping == null ? Map.of() : new TreeMap<>(mapping);
    }

    private static void refuse(String field, @Nullable Object value, String mode, Faults faults) {
        if (value != null) {
            faults.invalid("injection." + field, "belongs to mode " + mode);
        }
    }

    private static @Nullable Map<String, String> unlessEmpty(Map<String, String> mapping) {
        return mapping.isEmpty() ? null : new TreeMap<>(mapping);
    }
}
