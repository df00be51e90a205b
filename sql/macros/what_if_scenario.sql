-- The one scenario behind a call of premium_risk: a study, with each argument that was given in place of its setting.
with chosen as (
    select
        studies.study,
        coalesce(given.percentile, studies.percentile) as percentile,
        coalesce(given.pooling, studies.pooling) as pooling,
        coalesce(given.survivors_only, studies.survivors_only) as survivors_only,
        coalesce(given.drop_suspect_years, studies.drop_suspect_years) as drop_suspect_years,
        coalesce(given.minor_line_share, studies.minor_line_share) as minor_line_share,
        coalesce(given.min_premium_years, studies.min_premium_years) as min_premium_years,
        given.min_maturity,
        coalesce(given.size_filter, studies.size_filter) as size_filter,
        coalesce(given.size_percentile, studies.size_percentile) as size_percentile,
        given.size_threshold,
        coalesce(given.loss_ratio_cap, studies.loss_ratio_cap) as loss_ratio_cap,
        coalesce(given.loss_basis, studies.loss_basis) as loss_basis,
        given.loss_basis is not null as basis_is_given,
        coalesce(given.as_of_year, studies.as_of_year) as last_year
    from given
    left join studies on coalesce(given.study, 'baseline') = studies.study
)

select
    1 as scenario,
    'what_if' as exhibit,
    0 as fixed_maturity,
    (
        select max(company_statements.statement_year) from company_statements
        where not company_statements.combined and company_statements.statement_year <= chosen.last_year
    ) as as_of_year,
    chosen.*
from chosen
where
    case
        when chosen.study is null then error('premium_risk: no such study; see the table studies')
        when chosen.percentile <= 0 or chosen.percentile >= 1
            then error('premium_risk: percentile must be between 0 and 1')
        when chosen.minor_line_share not between 0 and 1
            then error('premium_risk: minor_line_share must be from 0 to 1')
        when chosen.size_percentile not between 0 and 1 then error('premium_risk: size_percentile must be from 0 to 1')
        when chosen.min_maturity not between 1 and 10 then error('premium_risk: min_maturity must be from 1 to 10')
        when chosen.loss_ratio_cap <= 0 then error('premium_risk: loss_ratio_cap must be positive')
        when chosen.size_filter not in ('threshold', 'percentile', 'none')
            then error('premium_risk: size_filter must be threshold, percentile or none')
        when chosen.loss_basis not in ('loss_lae', 'loss_dcc')
            then error('premium_risk: loss_basis must be loss_lae or loss_dcc')
        when
            chosen.basis_is_given and not exists (
                select 1 from statement_amounts as amounts
                where if(chosen.loss_basis = 'loss_lae', amounts.loss_lae, amounts.loss_dcc) is not null
            )
            then error('premium_risk: no source has that loss_basis')
        else true
    end
