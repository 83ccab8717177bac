package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.api.Api;
import dev.stark.server.harness.SharedDev;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AuditIT {
    private final Api api = SharedDev.get().api();

    @Test
    void followersAreLimitedAndLeaveRoomForAVerification() throws IOException {
        List<HttpURLConnection> followers = new ArrayList<>();
        List<String> tokens = Stream.of("a", "b", "c")
                .map(name -> SharedDev.get()
                        .user()
                        .cli("token create follower-" + name + " --role admin")
                        .ok()
                        .strip())
                .toList();
        try {
            // Of the eight, the first token gets five, the second two and the third the last.
            for (int i = 0; i < 11; i++) {
                HttpURLConnection follower = (HttpURLConnection) URI.create(api.url() + "/api/audit/log?follow=true")
                        .toURL()
                        .openConnection();
                followers.add(follower);
                follower.setReadTimeout(60_000);
                follower.setRequestProperty("Authorization", "Bearer " + tokens.get(i < 6 ? 0 : i < 9 ? 1 : 2));
                assertThat(follower.getResponseCode()).isEqualTo(i == 5 || i == 8 || i == 10 ? 429 : 200);
            }
            assertThat(api.send("POST", "/api/audit/verify", "{}").status()).isEqualTo(200);
        } finally {
            followers.forEach(HttpURLConnection::disconnect);
            Stream.of("a", "b", "c")
                    .forEach(name -> SharedDev.get()
                            .user()
                            .cli("token revoke follower-" + name)
                            .ok());
        }
    }

    @Test
    void aResourceWithNoKindIsRefused() {
        assertThat(api.get("/api/audit/log?resource=db")
                        .error(400, "VALIDATION_ERROR")
                        .toString())
                .contains("KIND/NAME");
    }
}
