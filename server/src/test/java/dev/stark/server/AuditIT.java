package dev.stark.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.Api;
import dev.stark.server.harness.SharedDev;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class AuditIT {
    private final Api api = SharedDev.get().api();

    @Test
    void followersAreLimitedAndLeaveRoomForAVerification() throws IOException {
        List<HttpURLConnection> followers = new ArrayList<>();
        try {
            for (int i = 0; i < 9; i++) {
                HttpURLConnection follower = (HttpURLConnection) URI.create(api.url() + "/api/audit/log?follow=true")
                        .toURL()
                        .openConnection();
                followers.add(follower);
                follower.setReadTimeout(60_000);
                follower.setRequestProperty("Authorization", "Bearer " + api.token());
                assertThat(follower.getResponseCode()).isEqualTo(i < 8 ? 200 : 429);
            }
            assertThat(api.send("POST", "/api/audit/verify", "{}").status()).isEqualTo(200);
        } finally {
            followers.forEach(HttpURLConnection::disconnect);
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
