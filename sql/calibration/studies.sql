-- Each study's settings, with the defaults that depend on the data filled in. `study_lobs` has those that go by line.
-- grain: study
with files as (
    select bool_or(has_loss_lae) as has_loss_lae from loss_bases
    group by source_file
),

default_basis as (
    select case when bool_and(has_loss_lae) then 'loss_lae' else 'loss_dcc' end as loss_basis from files
),

last_statements as (
    select
        study_settings.study,
        max(statement_years.statement_year) as statement_year
    from study_settings
    inner join statement_years on statement_years.statement_year <= coalesce(study_settings.as_of_year, 9999)
    group by all
)

select
    study_settings.* replace (
        coalesce(last_statements.statement_year, study_settings.as_of_year) as as_of_year,
        coalesce(study_settings.loss_basis, default_basis.loss_basis) as loss_basis
    )
from study_settings
cross join default_basis
left join last_statements on study_settings.study = last_statements.study
order by study_settings.study <> 'baseline', study_settings.study
