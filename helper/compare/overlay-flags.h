// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_FLAGS_H
#define OVERLAY_FLAGS_H

#include "overlay-flag.h"

#include <deque>
#include <map>
#include <optional>

namespace ns3::overlay
{

/**
 * A program's flags. Unlike with ns3::CommandLine, any bad value is an Error of one line. ns-3's
 * attributes (--ns3::Type::Name), globals (--RngRun) and --Print flags work as usual.
 */
class Flags
{
  public:
    /** A flag as it was written. */
    struct Setting
    {
        std::string name;
        std::string text;
        std::string shown; //!< how an error names it
    };

    /** For the first line of --PrintHelp. */
    void SetProgramName(const std::string& name)
    {
        m_program = name;
    }

    /** The flags that are added from now on stand under this heading of the help. */
    void BeginTopic(const std::string& title);

    /** Begins the declaration of a flag. The flag's variable must outlive this object. */
    Flag& Add(const std::string& name, const std::string& help);

    /**
     * Takes some flags out of the help and of run.json. Their names are free to be added again.
     * \param why the error for one that is given all the same
     */
    void Withdraw(const std::function<bool(const Flag&)>& which, const std::string& why);
    bool IsWithdrawn(const std::string& name) const;
    /** Changes what is shown as a flag's default, if it is declared. */
    void SetInitial(const std::string& name, const std::string& text);

    /** Adds a list of terms, each with its explanation, to the help below the flags. */
    void AddGlossary(const std::string& title,
                     const std::vector<std::string>& terms,
                     const std::function<std::string(const std::string&)>& explain);

    /**
     * Splits a command line, and gives none of its flags yet. Its lists begin with "none", so that
     * they replace those of a scenario, as its other flags do.
     * \return nothing if the help was asked for and printed
     * \throws Error naming the argument
     */
    std::optional<std::vector<Setting>> Read(const std::vector<std::string>& arguments);
    /**
     * Takes one more flag.
     * \throws Error naming it as \p shown
     */
    void Give(const std::string& name, const std::string& text, const std::string& shown);
    /**
     * After the last Give, gives the flags that attributes stand for, and checks what each needs.
     * \throws Error naming the flag
     */
    void Finish();

    /** The declaration of a flag, which is blank for one of ns-3's. */
    const Flag& operator[](const std::string& name) const;
    /** The flag that an attribute stands for, or else the name itself. */
    std::string GetMeaning(const std::string& name) const;
    /** The flags that have a trait. */
    Flag::Names GetNames(Flag::Trait trait) const;
    bool IsGiven(const std::string& name) const;
    /** Notes, of each of some flags that was given, that it has no effect with something. */
    void WarnOfUnused(const Flag::Names& names,
                      const std::string& cause,
                      std::vector<std::string>& notes) const;
    /** The flag of which a note says that, or else "". */
    static std::string FindUnused(const std::string& note);

    /** The flags that were given, each where it was given last, as later ones win. */
    const std::vector<std::string>& GetGiven() const
    {
        return m_order;
    }

    /** Every flag's value as run.json records it, given or not. */
    std::map<std::string, std::string> GetValues() const;

  private:
    void PrintByTopic() const;
    void PrintAsNs3() const;
    void Apply(const std::string& name, const std::string& text);

    std::deque<Flag> m_flags;
    std::map<std::string, std::string> m_withdrawn; //!< each with why
    std::string m_program;
    std::string m_topic;
    std::string m_glossaries;
    std::map<std::string, std::string> m_given;
    std::vector<std::string> m_order;
};

} // namespace ns3::overlay

#endif // OVERLAY_FLAGS_H
