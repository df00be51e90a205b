-- Settings that these filings cannot honour. Any row stops the run.
-- grain: study, setting
-- kind: internal
with supplied as (
    select
        bool_or(has_loss_lae) as has_loss_lae,
        bool_or(has_loss_dcc) as has_loss_dcc
    from loss_bases
)

select
    study_settings.study,
    'loss_basis' as setting,
    case study_settings.loss_basis
        when 'loss_lae' then 'loss_lae needs Part 1 column 28, which no source has'
        else 'loss_dcc needs Part 2, which no source has'
    end as reason
from study_settings
cross join supplied
where
    (study_settings.loss_basis = 'loss_lae' and not supplied.has_loss_lae)
    or (study_settings.loss_basis = 'loss_dcc' and not supplied.has_loss_dcc)

union all

select distinct
    studies.study,
    'expense_load' as setting,
    'this study is on the loss_lae basis, which already includes adjusting and other expense; '
    || 'remove the load or set loss_basis = "loss_dcc"' as reason
from studies
inner join study_lobs on studies.study = study_lobs.study
where studies.loss_basis = 'loss_lae' and study_lobs.expense_load > 0

union all

select
    study,
    'develop_immature_years' as setting,
    'no statement up to ' || as_of_year || ' has a Part 2 that shows how incurred develops' as reason
from studies
anti join maturity_factors using (as_of_year)
where develop_immature_years and as_of_year is not null
order by all
