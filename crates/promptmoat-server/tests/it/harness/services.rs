//! The PostgreSQL and Redis servers that the tests use if they are given them, as tests/replicas/services.py does.

use sqlx::{AssertSqlSafe, Connection, PgConnection};

/// The URL of a new, empty schema. Nothing deletes it, so the database should be a throw-away one.
pub async fn new_database_url() -> Option<String> {
    let url = std::env::var("PROMPTMOAT_TEST_DATABASE_URL").ok()?;
    let schema = format!("test_{:016x}", fastrand::u64(..));
    let create = sqlx::raw_sql(AssertSqlSafe(format!("CREATE SCHEMA {schema}")));
    create.execute(&mut PgConnection::connect(&url).await.unwrap()).await.unwrap();
    Some(format!("{url}{}options=-csearch_path%3D{schema}", if url.contains('?') { '&' } else { '?' }))
}

pub fn redis_url() -> Option<String> {
    std::env::var("PROMPTMOAT_TEST_REDIS_URL").ok()
}
