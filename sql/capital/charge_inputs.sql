-- The company's side of the formula: Schedule P, then the user's inputs and the five-year page, then stand-ins.
-- grain: company_code, statement_year, lob, risk
-- kind: internal
with given as (
    select
        charged_statements.statement_year,
        company_inputs.* exclude (statement_year, net_written_premium)
    from company_inputs
    inner join charged_statements using (company_code)
    where company_inputs.statement_year is null or company_inputs.statement_year = charged_statements.statement_year
),

filed as (
    select * from company_experience
    semi join charged_statements using (company_code, statement_year)
),

lobs as (
    select
        *,
        if(filed.lob is null, 0, filed.reserves) as reserve_volume,
        coalesce(net_written_premium, if(filed.lob is null, 0, filed.earned_premium)) as premium_volume
    from filed
    full join given using (company_code, statement_year, lob)
    left join written_premiums using (company_code, statement_year, lob)
),

premium_totals_by_company as (
    select
        company_code,
        sum(premium_volume order by lob) as premium
    from lobs
    group by all
),

given_for_all_lines as (
    select
        company_code,
        expense_ratio,
        underwriting_expense,
        gross_written_premium,
        [
            gross_written_premium / if(gross_written_premium_1 > 0, gross_written_premium_1, null) - 1,
            gross_written_premium_1 / if(gross_written_premium_2 > 0, gross_written_premium_2, null) - 1,
            gross_written_premium_2 / if(gross_written_premium_3 > 0, gross_written_premium_3, null) - 1
        ] as growth_rates
    from statement_figures
    semi join charged_statements using (company_code, statement_year)
),

all_lines as (
    select
        company_code,
        coalesce(expense_ratio, underwriting_expense / if(premium > 0, premium, null)) as own_expense_ratio,
        coalesce(
            list_avg([least(rate, 0.4) for rate in growth_rates if rate is not null]),
            -- With premium and no earlier year to compare it with, a company is a start-up.
            case when gross_written_premium > 0 then 0.4 when gross_written_premium <= 0 then 0 end
        ) as growth_rate
    from given_for_all_lines
    inner join premium_totals_by_company using (company_code)
),

by_risk as (
    select
        company_code,
        statement_year,
        lob,
        'reserve' as risk,
        reserve_volume as volume,
        if(reserves_from_part_2, 'part_2_less_part_3', 'part_1') as volume_source,
        own_development as company_average,
        development_reason as reason,
        reserve_direct_loss_sensitive as direct_loss_sensitive,
        reserve_assumed_loss_sensitive as assumed_loss_sensitive
    from lobs
    union all
    select
        company_code,
        statement_year,
        lob,
        'premium' as risk,
        premium_volume as volume,
        case
            when net_written_premium is null then 'earned' when is_shared then 'share_of_written' else 'written'
        end as volume_source,
        own_loss_ratio as company_average,
        loss_ratio_reason as reason,
        premium_direct_loss_sensitive as direct_loss_sensitive,
        premium_assumed_loss_sensitive as assumed_loss_sensitive
    from lobs
)

select
    by_risk.* replace (
        if(volume < 0, 0, volume) as volume,
        if(company_average is null, coalesce(reason, 'Schedule P does not show this lob'), null) as reason
    ),
    coalesce(volume < 0, false) as volume_is_negative,
    if(
        own_expense_ratio is null, capital_settings.expense_ratio, least(greatest(own_expense_ratio, 0), 4)
    ) as expense_ratio,
    own_expense_ratio is not null as has_own_expense_ratio,
    all_lines.growth_rate
from by_risk
left join all_lines using (company_code)
cross join capital_settings
where lob is not null
order by company_code, risk, lob
