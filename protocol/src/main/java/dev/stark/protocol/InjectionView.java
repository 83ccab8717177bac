package dev.stark.protocol;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a secret reaches a pod.
 *
 * @param mode "env" or "volume"; the other fields belong to one of the two
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record InjectionView(
        String mode,
        @Nullable String prefix,
        @Nullable Map<String, String> keyMapping,
        @Nullable Boolean preserveKeys,
        @Nullable String mountPath,
        @Nullable Map<String, String> fileMapping) {}
