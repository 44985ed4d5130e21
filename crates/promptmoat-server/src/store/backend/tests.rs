use super::Sql;
use crate::{store::Store, testing::new_config};

fn insert(name: &str, value: &str) -> Sql {
    Sql::new("INSERT INTO settings VALUES ($1, $2)").bind(name).bind(value)
}

fn swap(name: &str, old: &str, new: &str) -> Sql {
    let update = Sql::new("UPDATE settings SET value = $3 WHERE name = $1 AND value = $2");
    update.bind(name).bind(old).bind(new).must_change_a_row()
}

#[tokio::test]
async fn an_unmet_precondition_rolls_back_the_whole_batch_and_is_not_a_failure() {
    let (config, _folder) = new_config().await;
    let store = Store::open_or_create(&config).await.unwrap();
    let backend = &store.backend;
    backend.write(vec![insert("colour", "red")]).await.unwrap();
    let batch = |expected| vec![insert("before", "1"), swap("colour", expected, "blue"), insert("after", "1")];

    assert!(!backend.write_if(batch("green")).await.unwrap());
    assert!(backend.write(batch("green")).await.is_err());
    assert_eq!(store.setting("before").await.unwrap(), None);
    assert_eq!(store.setting("after").await.unwrap(), None);

    assert!(backend.write_if(batch("red")).await.unwrap());
    assert_eq!(store.setting("colour").await.unwrap().as_deref(), Some("blue"));
    assert!(store.setting("after").await.unwrap().is_some());

    // Writing the same value again counts as a change, and a duplicate key is still a failure.
    assert!(backend.write_if(vec![swap("colour", "blue", "blue")]).await.unwrap());
    assert!(backend.write_if(batch("blue")).await.is_err());
}

/// SQLite joins a small transaction into one query, which relies on a feature that sqlx has deprecated.
#[tokio::test]
async fn small_and_large_transactions_bind_count_and_roll_back_alike() {
    for rows in [2, 40] {
        let (config, _folder) = new_config().await;
        let store = Store::open_or_create(&config).await.unwrap();
        let batch = |last: Sql| (0..rows).map(|row| insert(&format!("row {row}"), "$1")).chain([last]).collect();

        assert!(store.backend.write(batch(insert("row 0", "a duplicate"))).await.is_err());
        assert_eq!(store.setting("row 1").await.unwrap(), None);

        let update = Sql::new("UPDATE settings SET value = $2 || name WHERE value = $1").bind("$1").bind("was ");
        let changed = store.backend.write(batch(update)).await.unwrap();
        assert_eq!(changed, [vec![1; rows], vec![rows as u64]].concat());
        assert_eq!(store.setting("row 1").await.unwrap().as_deref(), Some("was row 1"));
    }
}
