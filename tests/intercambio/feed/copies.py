"""A frontend that keeps a copy of the archive."""

from intercambio.feed.audience import kinds

FEED = "/api/v1/cambios/"


class Follower:
    def __init__(self, client, page_size=500):
        self.client, self.next = client, f"{FEED}?page_size={page_size}"
        self.first = self.news()

    def news(self):
        found = []
        while True:
            response = self.client.get(self.next)
            assert response.status_code == 200, response.content
            page = response.json()
            self.next = page["next"]
            if not page["results"]:
                return found
            found += [(row["tipo"], row["id"], row["retirado"]) for row in page["results"]]


class Copy(Follower):
    def __init__(self, client):
        super().__init__(client)
        self.records = self.offered()
        assert sorted(self.first) == sorted((*key, False) for key in self.records)

    def offered(self):
        """All that the routes give this reader."""
        pages = {kind: self.client.get(f"/api/v1/{kind}/?page_size=500").json() for kind in kinds()}
        return {(kind, row["id"]): row for kind, page in pages.items() for row in page.get("results", ())}

    def catch_up(self):
        news = self.news()
        for kind, pk, is_gone in news:
            if is_gone:
                self.records.pop((kind, pk), None)
            else:
                self.fetch(kind, pk)
        return news

    def fetch(self, kind, pk):
        response = self.client.get(f"/api/v1/{kind}/{pk}/")
        if response.status_code == 200:
            self.records[kind, pk] = response.json()
        else:
            self.records.pop((kind, pk), None)

    def check(self):
        news = self.catch_up()
        assert self.records == self.offered()
        return news
