//! The latest run of each job.

use super::{Store, backend::Sql};
use crate::domain::{
    error::{Error, Result},
    job::JobRun,
};

impl Store {
    pub(crate) async fn set_job_run(&self, run: &JobRun) -> Result<()> {
        let sql =
            Sql::new("INSERT INTO job_runs VALUES ($1, $2) ON CONFLICT (job) DO UPDATE SET record = excluded.record");
        let sql = sql.bind(run.job.as_str()).bind(serde_json::to_string(run).map_err(Error::store)?);
        self.backend.write(vec![sql]).await.map(drop)
    }

    pub(crate) async fn job_runs(&self) -> Result<Vec<JobRun>> {
        let rows = self.backend.read(Sql::new("SELECT record FROM job_runs")).await?;
        rows.iter().map(|row| serde_json::from_str(&row.text(0)?).map_err(Error::store)).collect()
    }
}
