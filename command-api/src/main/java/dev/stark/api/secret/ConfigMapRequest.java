package dev.stark.api.secret;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.route.Call;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.ConfigMapRules;
import dev.stark.domain.secret.Plaintext;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The body that creates or changes a ConfigMap. The first two fields are a creation's alone. In a change, null removes a key. */
public record ConfigMapRequest(
        @Nullable String name,
        @Nullable String namespace,
        @JsonSetter(contentNulls = Nulls.SET) @Nullable Map<String, @Nullable Plaintext> data,
        @JsonSetter(contentNulls = Nulls.SET) @Nullable Map<String, @Nullable Plaintext> binaryData,
        boolean immutable) {

    /** @param whole the ConfigMap gets these keys and no others */
    public SecretEdit toEdit(Call call, boolean whole, Faults faults) {
        SecretEdit edit = new SecretRequest(null, null, null, data, binaryData, null, null, immutable)
                .toEdit(call, whole, "a ConfigMap", ConfigMapRules.MAX_KEYS, faults);
        if (whole && !edit.remove().isEmpty()) {
            faults.invalid("data", "cannot hold null; write \"\" for an empty value");
        }
        return edit;
    }
}
