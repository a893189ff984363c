// The miRNAs that show where the insert lies in a read: those of the user's file, and some that are built in.
import { packFasta } from '../../../formats/genome/fasta.js';
import { isForeign } from '../../../formats/miro/mirna-names.js';

/** Longer entries are no mature miRNAs. */
const MOST_MIRNA_BASES = 40;

/** The sequences in a FASTA file of mature miRNAs, less those of other species. */
export async function knownMirnas(path: string, species: readonly string[]): Promise<string[]> {
  const { entries, words } = await packFasta(path);
  return entries
    .filter(({ name, length }) => length <= MOST_MIRNA_BASES && !isForeign(name, species))
    .map(({ start, length }) => {
      let bases = '';
      for (let at = start; at < start + length; at++) bases += 'ACGT'[(words[at >>> 4] >>> (30 - 2 * (at & 15))) & 3];
      return bases;
    });
}

/** Abundant miRNAs that many species share, from miRBase 21 (public domain). */
export const CONSERVED_MIRNAS: Readonly<Record<string, string>> = {
  // Vertebrates; many of these are in all animals.
  'let-7a-5p': 'TGAGGTAGTAGGTTGTATAGTT',
  'let-7f-5p': 'TGAGGTAGTAGATTGTATAGTT',
  'let-7i-5p': 'TGAGGTAGTAGTTTGTGCTGTT',
  'miR-1-3p': 'TGGAATGTAAAGAAGTATGTAT',
  'miR-7-5p': 'TGGAAGACTAGTGATTTTGTTGT',
  'miR-9-5p': 'TCTTTGGTTATCTAGCTGTATGA',
  'miR-10a-5p': 'TACCCTGTAGATCCGAATTTGTG',
  'miR-10b-5p': 'TACCCTGTAGAACCGAATTTGTG',
  'miR-16-5p': 'TAGCAGCACGTAAATATTGGCG',
  'miR-19b-3p': 'TGTGCAAATCCATGCAAAACTGA',
  'miR-20a-5p': 'TAAAGTGCTTATAGTGCAGGTAG',
  'miR-21-5p': 'TAGCTTATCAGACTGATGTTGA',
  'miR-22-3p': 'AAGCTGCCAGTTGAAGAACTGT',
  'miR-24-3p': 'TGGCTCAGTTCAGCAGGAACAG',
  'miR-25-3p': 'CATTGCACTTGTCTCGGTCTGA',
  'miR-26a-5p': 'TTCAAGTAATCCAGGATAGGCT',
  'miR-27b-3p': 'TTCACAGTGGCTAAGTTCTGC',
  'miR-30d-5p': 'TGTAAACATCCCCGACTGGAAG',
  'miR-92a-3p': 'TATTGCACTTGTCCCGGCCTGT',
  'miR-100-5p': 'AACCCGTAGATCCGAACTTGTG',
  'miR-103a-3p': 'AGCAGCATTGTACAGGGCTATGA',
  'miR-122-5p': 'TGGAGTGTGACAATGGTGTTTG',
  'miR-125b-5p': 'TCCCTGAGACCCTAACTTGTGA',
  'miR-128-3p': 'TCACAGTGAACCGGTCTCTTT',
  'miR-142-3p': 'TGTAGTGTTTCCTACTTTATGGA',
  'miR-143-3p': 'TGAGATGAAGCACTGTAGCTC',
  'miR-148a-3p': 'TCAGTGCACTACAGAACTTTGT',
  'miR-181a-5p': 'AACATTCAACGCTGTCGGTGAGT',
  'miR-191-5p': 'CAACGGAATCCCAAAAGCAGCTG',
  'miR-192-5p': 'CTGACCTATGAATTGACAGCC',
  'miR-205-5p': 'TCCTTCATTCCACCGGAGTCTG',
  'miR-423-5p': 'TGAGGGGCAGAGAGCGAGACTTT',
  'miR-451a': 'AAACCGTTACCATTACTGAGTT',
  'miR-486-5p': 'TCCTGTACTGAGCTGCCCCGAG',
  // Insects.
  'bantam-3p': 'TGAGATCATTTTGAAAGCTGATT',
  'miR-2a-3p': 'TATCACAGCCAGCTTTGATGAGC',
  'miR-8-3p': 'TAATACTGTCAGGTAAAGATGTC',
  'miR-14-3p': 'TCAGTCTTTTTCTCTCTCCTAT',
  'miR-184-3p': 'TGGACGGAGAACTGATAAGGGC',
  'miR-275-3p': 'TCAGGTACCTGAAGTAGCGCGCG',
  'miR-276a-3p': 'TAGGAACTTCATACCGTGCTCT',
  'miR-277-3p': 'TAAATGCACTATCTGGTACGACA',
  'miR-279-3p': 'TGACTAGATCCACACTCATTAA',
  'miR-286-3p': 'TGACTAGACCGAACACTCGTGCT',
  // Nematodes.
  'lin-4-5p': 'TCCCTGAGACCTCAAGTGTGA',
  'miR-35-3p': 'TCACCGGGTGGAAACTAGCAGT',
  'miR-36-3p': 'TCACCGGGTGAAAATTCGCATG',
  'miR-52-5p': 'CACCCGTACATATGTTTCCGTGCT',
  'miR-58a-3p': 'TGAGATCGTTCAGTACGGCAAT',
  'miR-71-5p': 'TGAAAGACATGGGTAGTGAGACG',
  'miR-80-3p': 'TGAGATCATTAGTTGAAAGCCGA',
  'miR-81-3p': 'TGAGATCATCGTGAAAGCTAGT',
  // Plants.
  'miR156a-5p': 'TGACAGAAGAGAGTGAGCAC',
  miR159a: 'TTTGGATTGAAGGGAGCTCTA',
  'miR160a-5p': 'TGCCTGGCTCCCTGTATGCCA',
  'miR162a-3p': 'TCGATAAACCTCTGCATCCAG',
  miR164a: 'TGGAGAAGCAGGGCACGTGCA',
  'miR166a-3p': 'TCGGACCAGGCTTCATTCCCC',
  'miR167a-5p': 'TGAAGCTGCCAGCATGATCTA',
  'miR168a-5p': 'TCGCTTGGTGCAGGTCGGGAA',
  miR172a: 'AGAATCTTGATGATGCTGCAT',
  miR319a: 'TTGGACTGAAGGGAGCTCCCT',
  'miR390a-5p': 'AAGCTCAGGAGGGATAGCGCC',
  'miR396a-5p': 'TTCCACAGCTTTCTTGAACTG',
};
