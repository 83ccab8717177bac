package dev.stark.agent.image;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.container.ImageName;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RegistryLoginTest {
    private static List<RegistryLogin> logins(String auths, String image) {
        return RegistryLogin.in(
                ("{'auths':{" + auths + "}}").replace('\'', '"').getBytes(UTF_8),
                ImageName.parse(image).orElseThrow());
    }

    private static String decoded(RegistryLogin login) {
        return new String(Base64.getUrlDecoder().decode(login.header()), UTF_8);
    }

    @ParameterizedTest
    @CsvSource({
        "https://index.docker.io/v1/, nginx, 1", "docker.io, team/app:2, 1", "docker.io, evil.example/nginx, 0",
        "r.example, r.example/app, 1", "R.example/, r.example/app, 1", "r.example, r.example:5000/app, 0",
        "r.example, r.example.evil.example/app, 0", "*.example, r.example/app, 1", "*.example, a.r.example/app, 0",
        "r.example/team, r.example/team/app, 1", "r.example/team, r.example/teams/app, 0",
                "r.example, rxexample.com/app, 0"
    })
    void aPasswordGoesOnlyToItsOwnRegistry(String key, String image, int fitting) {
        assertThat(logins("'" + key + "':{'username':'u','password':'p'}", image))
                .hasSize(fitting);
    }

    @Test
    void theMostSpecificLoginComesFirstAndAPairInBase64IsSplitAtItsFirstColon() {
        List<RegistryLogin> logins = logins(
                "'r.example':{'username':'u','password':'p'},'r.example/team':{'auth':'YTpiOmM='},'http://r.example':{}",
                "r.example/team/app");
        assertThat(logins).hasSize(2);
        assertThat(decoded(logins.get(0))).contains("\"username\":\"a\"", "\"password\":\"b:c\"");
    }

    @Test
    void aComplaintThatRepeatsThePasswordIsNotPassedOn() {
        RegistryLogin login = logins("'r.example':{'username':'u','password':'hunter2'}", "r.example/app")
                .get(0);
        assertThat(login.hideIn("denied: hunter2 is wrong")).doesNotContain("hunter2");
        assertThat(login.hideIn("bad header Basic dTpodW50ZXIy")).doesNotContain("dTpodW50ZXIy");
        assertThat(login.hideIn("manifest unknown")).isEqualTo("manifest unknown");
    }
}
