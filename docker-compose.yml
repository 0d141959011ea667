services:
  db:
    build: .
    environment:
      POSTGRES_DB: kpaths
      POSTGRES_PASSWORD: ${KPATHS_PASSWORD:-kpaths}
    ports:
      - "127.0.0.1:${KPATHS_PORT:-5432}:5432"
    volumes:
      - data:/var/lib/postgresql/data

volumes:
  data:
