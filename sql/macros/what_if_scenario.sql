-- The one scenario behind a call of premium_risk or reserve_risk: a study, with each argument that was given in place
-- of its setting.
with chosen as (
    select
        given.risk,
        rules.study,
        coalesce(given.percentile, rules.percentile) as percentile,
        coalesce(given.pooling, rules.pooling) as pooling,
        coalesce(given.survivors_only, rules.survivors_only) as survivors_only,
        coalesce(given.drop_suspect_years, rules.drop_suspect_years) as drop_suspect_years,
        coalesce(given.minor_line_share, rules.minor_line_share) as minor_line_share,
        coalesce(given.min_premium_years, rules.min_premium_years) as min_premium_years,
        coalesce(given.min_accident_years, rules.min_accident_years) as min_accident_years,
        -- One that was given stands in study_lobs.
        case when given.min_maturity is null then rules.min_maturity end as min_maturity,
        coalesce(given.size_filter, rules.size_filter) as size_filter,
        coalesce(given.size_percentile, rules.size_percentile) as size_percentile,
        given.size_threshold,
        coalesce(given.first_year, given.first_accident_year, rules.window_from) as window_from,
        coalesce(given.last_year, given.last_accident_year, rules.window_to) as window_to,
        coalesce(given.develop_immature_years, rules.develop_immature_years) as develop_immature_years,
        rules.remove_catastrophes,
        coalesce(given.ratio_limit, rules.ratio_limit) as ratio_limit,
        coalesce(given.loss_ratio_cap, rules.loss_ratio_cap) as loss_ratio_cap,
        coalesce(given.loss_basis, rules.loss_basis) as loss_basis,
        given.loss_basis is not null as basis_is_given,
        coalesce(try_cast(given.expense_load as double) <> 0, given.expense_load is not null) as load_is_given,
        coalesce(given.as_of_year, rules.as_of_year) as latest_year
    from given
    left join study_rules as rules on given.risk = rules.risk and coalesce(given.study, 'baseline') = rules.study
),

checked as (
    select
        *,
        case
            when study is null then 'no such study; see the table studies'
            when percentile <= 0 or percentile >= 1 then 'percentile must be between 0 and 1'
            when minor_line_share not between 0 and 1 then 'minor_line_share must be from 0 to 1'
            when size_percentile not between 0 and 1 then 'size_percentile must be from 0 to 1'
            when window_from > window_to then 'the first year is after the last'
            when min_premium_years < 0 or size_threshold < 0
                then 'min_premium_years and size_threshold cannot be negative'
            when min_accident_years not between 0 and 10 then 'min_accident_years must be from 0 to 10'
            when ratio_limit <= 0 then 'ratio_limit must be positive'
            when loss_ratio_cap <= 0 then 'loss_ratio_cap must be positive'
            when size_filter not in ('threshold', 'percentile', 'none')
                then 'size_filter must be threshold, percentile or none'
            when loss_basis not in ('loss_lae', 'loss_dcc') then 'loss_basis must be loss_lae or loss_dcc'
            when
                basis_is_given and not exists (
                    select 1 from statement_amounts as amounts
                    where case when chosen.loss_basis = 'loss_lae' then amounts.loss_lae else amounts.loss_dcc end >= 0
                )
                then 'no source has that loss_basis'
            when load_is_given and loss_basis = 'loss_lae'
                then 'loss_lae already includes adjusting and other expense; remove expense_load or use loss_dcc'
            when develop_immature_years and not exists (select 1 from maturity_factors)
                then 'develop_immature_years needs Part 2, which no source has'
        end as fault
    from chosen
)

select
    1 as scenario,
    'study' as exhibit,
    0 as fixed_maturity,
    (
        select max(company_statements.statement_year) from company_statements
        where not company_statements.combined and company_statements.statement_year <= checked.latest_year
    ) as as_of_year,
    checked.*
from checked
where case when checked.fault is null then true else error(checked.risk || '_risk: ' || checked.fault) end
